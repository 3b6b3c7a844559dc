-- One row per artist and sliding window that holds an event.
-- An event is never copied into each of its windows. It raises running totals at its first window and lowers them
-- after its last. Gains are added as whole parts and billionths, so that the totals are exact in any order.
WITH spans AS (
  SELECT * FROM {{spans}}
),

-- One fetch puts all of a channel's videos in the same windows, so channels are far fewer from here on.
channels AS (
  SELECT
    artist, block, first_window, last_window, author_id,
    count(*) AS events,
    CAST(sum(CAST(floor(gain) AS BIGINT)) AS BIGINT) AS whole,
    CAST(sum(CAST(floor((gain - floor(gain)) * 1e9 + 0.5) AS BIGINT)) AS BIGINT) AS billionths
  FROM spans
  GROUP BY artist, block, first_window, last_window, author_id
),

identities AS @inlined() (
  SELECT artist, block, first_window, last_window, 1 AS is_video, video_id AS id, @hash(block, video_id) AS id_key
  FROM spans
  UNION ALL
  SELECT artist, block, first_window, last_window, 0 AS is_video, author_id AS id, @hash(block, artist, author_id) AS id_key
  FROM channels
  WHERE author_id IS NOT NULL
),

-- Few videos and channels come twice in a block, so only those that may are sorted.
repeated AS (
  SELECT id_key FROM identities GROUP BY id_key HAVING count(*) > 1
),

-- Where an event shares windows with the previous one of its video or channel, it must not count again as distinct.
previous AS (
  SELECT
    artist, block, first_window, is_video,
    lag(last_window) OVER (PARTITION BY artist, block, is_video, id ORDER BY last_window, first_window) AS covered_until
  FROM identities SEMI JOIN repeated ON repeated.id_key = identities.id_key
),

shared AS (
  SELECT * FROM previous WHERE covered_until >= first_window
),

steps AS (
  SELECT
    artist, block, first_window AS n,
    events, events AS videos, CAST(author_id IS NOT NULL AS INT) AS authors, whole, billionths
  FROM channels
  UNION ALL
  SELECT
    artist, block, last_window + 1 AS n,
    -events AS events, -events AS videos, -CAST(author_id IS NOT NULL AS INT) AS authors, -whole AS whole, -billionths AS billionths
  FROM channels
  UNION ALL
  SELECT
    artist, block, first_window AS n,
    0 AS events, -is_video AS videos, is_video - 1 AS authors, 0 AS whole, 0 AS billionths
  FROM shared
  UNION ALL
  SELECT
    artist, block, covered_until + 1 AS n,
    0 AS events, is_video AS videos, 1 - is_video AS authors, 0 AS whole, 0 AS billionths
  FROM shared
),

net_steps AS (
  SELECT
    artist, block, n,
    CAST(sum(events) AS BIGINT) AS events,
    CAST(sum(videos) AS BIGINT) AS videos,
    CAST(sum(authors) AS BIGINT) AS authors,
    CAST(sum(whole) AS BIGINT) AS whole,
    CAST(sum(billionths) AS BIGINT) AS billionths
  FROM steps
  GROUP BY artist, block, n
),

-- Between two steps, all windows have the same totals.
stretches AS (
  SELECT
    artist,
    n AS first_window,
    lead(n) OVER (PARTITION BY artist, block ORDER BY n) - 1 AS last_window,
    CAST(sum(events) OVER so_far AS BIGINT) AS video_count,
    CAST(sum(videos) OVER so_far AS BIGINT) AS unique_videos,
    CAST(sum(authors) OVER so_far AS BIGINT) AS unique_authors,
    CAST(sum(whole) OVER so_far AS DOUBLE) + CAST(sum(billionths) OVER so_far AS DOUBLE) / 1e9 AS total_engagement
  FROM net_steps
  WINDOW so_far AS (PARTITION BY artist, block ORDER BY n ROWS UNBOUNDED PRECEDING)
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
