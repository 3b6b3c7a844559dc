-- One row per video that is worth asking about: those of silver, and those in bronze rows that it has not read yet.
WITH sightings AS (
  SELECT
    video_id, artist, channel_id, @epoch_ms(published_at) AS ts, @epoch_ms(last_seen) AS fetched_at, view_count,
    CASE WHEN title IS NOT NULL THEN state.described_at END AS titled_at
  FROM {{videos}}
  WHERE $publishedAfter IS NULL OR @epoch_ms(published_at) > $publishedAfter OR coalesce(view_count, 0) = 0
    OR video_id IN (SELECT video_id FROM {{premieres}})
  UNION ALL
  SELECT video_id, artist, author_id, ts, fetched_at, view_count, CASE WHEN text <> '' THEN fetched_at END
  FROM {{unread}}
  WHERE coalesce(ingest_batch > $readBatch, true)
),

marked AS (
  SELECT *, view_count IS NOT NULL AND fetched_at >= max(fetched_at) OVER (PARTITION BY video_id) - $weekMs AS is_recent
  FROM sightings
),

seen AS (
  SELECT
    video_id,
    coalesce(min(nullif(artist, $other)) FILTER (WHERE titled_at IS NOT NULL), min(nullif(artist, $other)), $other) AS artist,
    min(channel_id) AS channel_id,
    min(ts) AS ts,
    max(fetched_at) AS last_seen,
    max(titled_at) AS titled_at,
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

-- A sighting from any source ends an absence.
absences AS (
  SELECT video_id, min(noticed_at) AS first_noticed, max(noticed_at) AS last_noticed
  FROM {{gone}} JOIN seen USING (video_id)
  WHERE noticed_at >= coalesce(last_seen, 0)
  GROUP BY video_id
)

SELECT
  video_id AS id,
  artist,
  channel_id AS "channelId",
  coalesce(ts, 0) AS "publishedAt",
  coalesce(last_seen, 0) AS "lastSeen",
  coalesce(titled_at, 0) AS "titledAt",
  views,
  coalesce(
    gain / nullif(gain_ms, 0) * $dayMs,
    measured.pace,
    views / greatest(last_seen - ts, $minAgeMs) * $dayMs,
    0
  ) AS pace,
  measured.video_id IS NOT NULL AS "isMeasured",
  premieres.video_id IS NOT NULL AND opened_at IS NULL AS "isWaiting",
  @epoch_ms(due_at) AS "dueAt",
  @epoch_ms(opened_at) AS "openedAt",
  first_noticed AS "absentSince"
FROM seen
LEFT JOIN measured USING (video_id)
LEFT JOIN {{premieres}} AS premieres USING (video_id)
LEFT JOIN absences USING (video_id)
WHERE coalesce(last_noticed - first_noticed, 0) < $patienceMs
