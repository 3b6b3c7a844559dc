-- One row per video that is worth asking about: those of silver, and those in bronze rows that it has not read yet.
WITH sightings AS (
  SELECT video_id, artist, @epoch_ms(published_at) AS ts, @epoch_ms(last_seen) AS fetched_at, view_count FROM {{videos}}
  UNION ALL
  SELECT video_id, artist, ts, fetched_at, view_count FROM {{unread}} WHERE coalesce(ingest_batch > $readBatch, true)
),

marked AS (
  SELECT
    video_id, artist, ts, fetched_at, view_count,
    view_count IS NOT NULL AND fetched_at >= max(fetched_at) OVER (PARTITION BY video_id) - $weekMs AS is_recent
  FROM sightings
),

seen AS (
  SELECT
    video_id,
    coalesce(min(nullif(artist, $other)), $other) AS artist,
    min(ts) AS ts,
    max(fetched_at) AS last_seen,
    max(view_count) AS views,
    max(view_count) FILTER (WHERE is_recent) - min(view_count) FILTER (WHERE is_recent) AS gain,
    max(fetched_at) FILTER (WHERE is_recent) - min(fetched_at) FILTER (WHERE is_recent) AS gain_ms
  FROM marked
  GROUP BY video_id
),

measured AS (
  SELECT video_id, sum(views) / nullif(sum(measured_share), 0) AS pace
  FROM {{videoDaily}}
  WHERE day >= CAST($since AS DATE)
  GROUP BY video_id
),

gone AS (
  SELECT video_id, max(noticed_at) AS noticed_at FROM {{gone}} GROUP BY video_id
)

SELECT
  seen.video_id AS id,
  artist,
  coalesce(ts, 0) AS "publishedAt",
  coalesce(last_seen, 0) AS "lastSeen",
  coalesce(
    gain / nullif(gain_ms, 0) * $dayMs,
    measured.pace,
    views / greatest(last_seen - ts, $minAgeMs) * $dayMs,
    0
  ) AS pace,
  measured.video_id IS NOT NULL AS "isMeasured"
FROM seen
LEFT JOIN measured ON measured.video_id = seen.video_id
LEFT JOIN gone ON gone.video_id = seen.video_id
-- A private video can come back, and then turns up in a listing or an import.
WHERE gone.noticed_at IS NULL OR gone.noticed_at < last_seen
