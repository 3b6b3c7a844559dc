-- One row per artist and sliding window that holds an event.
-- An event is never copied into each of its windows. It raises running totals at its first window and lowers them
-- after its last. Gains are added as whole parts and billionths, so that the totals are exact in any order.
WITH spans AS @inlined() (
  SELECT * FROM {{spans}}
),

totals AS (
  SELECT
    artist, first_window, last_window,
    count(*) AS events,
    count(author_id) AS authors,
    CAST(sum(CAST(floor(gain) AS BIGINT)) AS BIGINT) AS whole,
    CAST(sum(CAST(floor((gain - floor(gain)) * 1e9 + 0.5) AS BIGINT)) AS BIGINT) AS billionths
  FROM spans
  GROUP BY artist, first_window, last_window
),

-- Where an event shares windows with the previous one of its video or channel, it must not count again as distinct.
previous AS (
  SELECT
    artist, first_window, author_id IS NOT NULL AS has_author,
    lag(last_window) OVER (PARTITION BY artist, video_id ORDER BY event_ts) AS video_until,
    lag(last_window) OVER (PARTITION BY artist, author_id ORDER BY event_ts) AS author_until
  FROM spans
),

shared AS (
  SELECT * FROM previous WHERE video_until >= first_window OR author_until >= first_window
),

steps AS (
  SELECT artist, first_window AS n, events, events AS videos, authors, whole, billionths FROM totals
  UNION ALL
  SELECT artist, last_window + 1, -events, -events, -authors, -whole, -billionths FROM totals
  UNION ALL
  SELECT artist, first_window, 0, -1, 0, 0, 0 FROM shared WHERE video_until >= first_window
  UNION ALL
  SELECT artist, video_until + 1, 0, 1, 0, 0, 0 FROM shared WHERE video_until >= first_window
  UNION ALL
  SELECT artist, first_window, 0, 0, -1, 0, 0 FROM shared WHERE author_until >= first_window AND has_author
  UNION ALL
  SELECT artist, author_until + 1, 0, 0, 1, 0, 0 FROM shared WHERE author_until >= first_window AND has_author
),

net_steps AS (
  SELECT
    artist, n,
    CAST(sum(events) AS BIGINT) AS events,
    CAST(sum(videos) AS BIGINT) AS videos,
    CAST(sum(authors) AS BIGINT) AS authors,
    CAST(sum(whole) AS BIGINT) AS whole,
    CAST(sum(billionths) AS BIGINT) AS billionths
  FROM steps
  GROUP BY artist, n
),

-- Between two steps, all windows have the same totals.
stretches AS (
  SELECT
    artist,
    n AS first_window,
    lead(n) OVER (PARTITION BY artist ORDER BY n) - 1 AS last_window,
    CAST(sum(events) OVER so_far AS BIGINT) AS video_count,
    CAST(sum(videos) OVER so_far AS BIGINT) AS unique_videos,
    CAST(sum(authors) OVER so_far AS BIGINT) AS unique_authors,
    CAST(sum(whole) OVER so_far AS DOUBLE) + CAST(sum(billionths) OVER so_far AS DOUBLE) / 1e9 AS total_engagement
  FROM net_steps
  WINDOW so_far AS (PARTITION BY artist ORDER BY n ROWS UNBOUNDED PRECEDING)
),

numbered AS (
  SELECT artist, video_count, unique_videos, total_engagement, unique_authors, @series(first_window, last_window, 1) AS n
  FROM stretches
  WHERE video_count > 0
)

SELECT
  n,
  @struct('start', @timestamp_ms(n * $slide), 'end', @timestamp_ms(n * $slide + $window)) AS "window",
  artist, video_count, unique_videos, total_engagement, unique_authors,
  n * $slide + $window <= $finalUpTo AS is_final
FROM numbered
