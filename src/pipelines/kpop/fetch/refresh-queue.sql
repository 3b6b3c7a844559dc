-- One row per known video that is worth asking about, in the order of asking.
WITH sightings AS (
  SELECT video_id, ts, fetched_at, view_count FROM refresh_bronze
),

gone AS (
  SELECT video_id, max(noticed_at) AS noticed_at FROM refresh_gone GROUP BY video_id
),

latest AS (
  SELECT max(fetched_at) - $paceMs AS pace_start FROM sightings
),

videos AS (
  SELECT
    video_id,
    min(ts) AS ts,
    max(fetched_at) AS last_seen,
    max(view_count) AS views,
    max(CASE WHEN fetched_at <= pace_start THEN view_count END) AS views_before,
    max(CASE WHEN fetched_at <= pace_start AND view_count IS NOT NULL THEN fetched_at END) AS seen_before,
    min(view_count) AS views_first,
    min(CASE WHEN view_count IS NOT NULL THEN fetched_at END) AS seen_first
  FROM sightings CROSS JOIN latest
  GROUP BY video_id
),

-- Views gained per millisecond: over the last days where they were watched, else since publication.
paced AS (
  SELECT
    videos.video_id,
    ts,
    CASE
      WHEN seen_before < last_seen THEN (views - views_before) / (last_seen - seen_before)
      WHEN seen_first < last_seen THEN (views - views_first) / (last_seen - seen_first)
      ELSE coalesce(views, 0) / greatest(last_seen - ts, $shortestAgeMs)
    END AS pace
  FROM videos LEFT JOIN gone ON gone.video_id = videos.video_id
  -- A private video can come back, and then turns up in a search or an import.
  WHERE gone.noticed_at IS NULL OR gone.noticed_at < last_seen
),

ranked AS (
  SELECT
    video_id,
    row_number() OVER (ORDER BY pace DESC, ts DESC, video_id) AS by_pace,
    row_number() OVER (ORDER BY ts DESC, pace DESC, video_id) AS by_age
  FROM paced
)

-- The fastest and the newest take turns.
SELECT video_id, count(*) OVER () AS known
FROM ranked
ORDER BY least(by_pace, by_age), by_pace
LIMIT $most
