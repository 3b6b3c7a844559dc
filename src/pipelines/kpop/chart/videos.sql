-- One row per video on the chart, in its order. A collaboration stands once, under the first of its acts that is listed.
WITH videos AS (
  -- Every video is ranked, so only what that takes is carried along.
  SELECT
    video_id, bool_or(is_listed) AS is_charted, bool_or(is_followed) AS is_followed, max(latest_views) AS latest_views,
    round(max(views) FILTER (is_listed)) AS views,
    round(max(previous_views) FILTER (was_listed)) AS previous_views
  FROM {{entries}}
  GROUP BY video_id
),

ranked AS (
  SELECT
    *,
    CASE WHEN views IS NOT NULL THEN rank() OVER (ORDER BY views DESC NULLS LAST) END AS rank,
    CASE WHEN previous_views IS NOT NULL THEN rank() OVER (ORDER BY previous_views DESC NULLS LAST) END AS previous_rank
  FROM videos
),

places AS (
  SELECT
    video_id,
    count(DISTINCT country) AS countries,
    list(DISTINCT country ORDER BY country) FILTER (chart_rank = 1) AS first_in
  FROM {{places}}
  GROUP BY video_id
),

shown AS (
  SELECT ranked.video_id, rank, previous_rank, countries, first_in
  FROM ranked
  LEFT JOIN places ON places.video_id = ranked.video_id
  WHERE is_charted AND (is_followed OR countries > 0) AND ($isEvery OR ranked.video_id IN ($videoIds))
  ORDER BY rank NULLS LAST, latest_views DESC NULLS LAST, ranked.video_id
  LIMIT $top
)

SELECT
  rank, previous_rank, artist, video_id, title, kind, published_at, is_new,
  round(views) AS views, round(previous_views) AS previous_views, round(total_views) AS total_views,
  coverage, previous_coverage,
  likes / nullif(views_with_likes, 0) AS likes_per_view,
  likely_advertised, countries, first_in,
  (SELECT count(views) FROM videos) AS ranked_count,
  (SELECT count(previous_views) FROM videos) AS previous_count
FROM {{entries}} JOIN shown USING (video_id)
JOIN (SELECT video_id, title, published_at FROM {{videos}}) USING (video_id)
QUALIFY row_number() OVER (PARTITION BY video_id ORDER BY is_listed DESC, is_lead DESC, artist) = 1
ORDER BY rank NULLS LAST, latest_views DESC NULLS LAST, video_id
