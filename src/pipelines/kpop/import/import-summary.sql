-- One row per imported file: how many of its rows lack something, or contradict themselves.
SELECT
  _source AS source,
  count(*) AS "rows",
  count(coalesce(text, named_artist)) AS titled,
  count(ts) AS published,
  count(view_count) AS viewed,
  count_if(has_counts) AS counted,
  count_if(has_counts AND fetched_at IS NULL) AS undated,
  count_if(fetch_time + $dayAndZoneMs < ts AND view_count IS DISTINCT FROM 0) AS early,
  -- What the original tool makes up when its API call fails.
  count_if(NOT has_counts AND starts_with(text, 'mock event ')) AS made_up,
  min(coalesce(fetch_time, ts)) AS first_time
FROM (
  SELECT
    *,
    nullif(fetched_at, $timeOfOtherRows) AS fetch_time,
    coalesce(view_count, like_count, comment_count, engagement_score) IS NOT NULL AS has_counts
  FROM {{rows}}
)
GROUP BY _source
ORDER BY _source
