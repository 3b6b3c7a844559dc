-- One row per video on the chart, in its order. A collaboration stands once, under the first of its acts that is listed.
WITH videos AS (
  SELECT
    *,
    bool_or(is_listed) OVER same_video AS is_charted,
    bool_or(was_listed) OVER same_video AS was_charted
  FROM {{entries}}
  WINDOW same_video AS (PARTITION BY video_id)
  QUALIFY row_number() OVER (PARTITION BY video_id ORDER BY is_listed DESC, is_lead DESC, artist) = 1
),

ranked AS (
  SELECT
    *,
    CASE WHEN views IS NOT NULL THEN rank() OVER (PARTITION BY is_charted ORDER BY round(views) DESC NULLS LAST) END AS rank,
    CASE WHEN was_charted AND previous_views IS NOT NULL
      THEN rank() OVER (PARTITION BY was_charted ORDER BY round(previous_views) DESC NULLS LAST)
    END AS previous_rank,
    count(views) FILTER (is_charted) OVER () AS ranked_count,
    count(previous_views) FILTER (was_charted) OVER () AS previous_count
  FROM videos
),

places AS (
  SELECT
    video_id,
    count(DISTINCT country) AS countries,
    list(DISTINCT country ORDER BY country) FILTER (chart_rank = 1) AS first_in
  FROM {{places}}
  GROUP BY video_id
)

SELECT
  rank, previous_rank, artist, ranked.video_id, title, kind, published_at, is_new,
  round(views) AS views, round(previous_views) AS previous_views, round(total_views) AS total_views,
  coverage, previous_coverage,
  likes / nullif(views_with_likes, 0) AS likes_per_view,
  likely_advertised, countries, first_in, ranked_count, previous_count
FROM ranked
LEFT JOIN places ON places.video_id = ranked.video_id
WHERE is_charted AND (is_followed OR countries > 0) AND ($isEvery OR ranked.video_id IN ($videoIds))
ORDER BY rank NULLS LAST, latest_views DESC NULLS LAST, ranked.video_id
LIMIT $top
