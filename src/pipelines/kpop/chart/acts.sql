-- One row per act and period, the chart's own and the one before it.
WITH periods AS (
  SELECT
    act, false AS is_previous, is_new, is_followed, latest_views, views, coverage,
    previous_views / nullif(previous_coverage, 0) AS other_whole, total_views, likes, views_with_likes,
    previous_views, least(coverage, previous_coverage) >= $wholeCoverage AS is_whole_in_both
  FROM {{entries}} WHERE is_listed
  UNION ALL
  SELECT
    act, true, is_new, is_followed, latest_views, previous_views, previous_coverage,
    views / nullif(coverage, 0), NULL, NULL, NULL, NULL, NULL
  FROM {{entries}} WHERE was_listed
),

-- Coverage is the measured share of the views, not of the videos. So each video weighs what it would have gained in the
-- whole period: going by the measured part, else by the other period, else by its size among the act's older videos.
weighed AS (
  SELECT *, CASE WHEN coverage > 0 THEN coalesce(views, 0) / coverage ELSE other_whole END AS whole FROM periods
),

acts AS (
  SELECT
    act, is_previous,
    sum(views) AS views,
    sum(views) FILTER (is_new) AS new_views,
    sum(previous_views) FILTER (NOT is_new) AS catalogue_before,
    sum(previous_views) FILTER (NOT is_new AND is_whole_in_both) AS compared_before,
    sum(views) FILTER (NOT is_new AND is_whole_in_both) AS compared_now,
    sum(total_views) AS total_views,
    sum(likes) / nullif(sum(views_with_likes), 0) AS likes_per_view,
    max(views) FILTER (views >= 1 AND NOT is_previous) AS top_views,
    sum((whole + 1) * coverage) AS measured_weight,
    sum(whole + 1) FILTER (is_followed OR coverage > 0) AS known_weight,
    coalesce(sum(latest_views) FILTER (whole IS NULL AND is_followed), 0) * coalesce(
      sum(whole + 1) FILTER (NOT is_new) / greatest(sum(latest_views) FILTER (whole IS NOT NULL AND NOT is_new), 1),
      $usualGain * $days
    ) AS unknown_weight
  FROM weighed
  GROUP BY act, is_previous
)

SELECT
  acts.act, is_previous,
  round(acts.views) AS views,
  round(new_views) AS new_views,
  -- Like with like: the older videos that were measured whole in both periods, if they stand for most of the catalogue.
  CASE WHEN compared_before >= greatest(catalogue_before / 2, $minComparedViews) THEN compared_now / compared_before - 1 END
    AS catalogue_change,
  round(acts.total_views) AS total_views,
  likes_per_view,
  CASE WHEN acts.views IS NULL THEN 0 ELSE measured_weight / (known_weight + unknown_weight) END AS coverage,
  top.video_id AS top_video_id, described.title AS top_title, round(top.views) AS top_views, top.likely_advertised
FROM acts
LEFT JOIN {{entries}} AS top ON top.act = acts.act AND top.views = acts.top_views
LEFT JOIN {{videos}} AS described ON described.video_id = top.video_id
QUALIFY row_number() OVER (PARTITION BY acts.act, is_previous ORDER BY top.video_id) = 1
