-- One row per new sighting.
-- A row with counters and a fetch time is a measurement, even if the counts have not moved: it is a duplicate only of a
-- row with the same time and counts. Any other row also repeats an earlier one with the same counts, within the look-back.
WITH incoming AS @inlined() (
  SELECT
    _source, _line, post_id, text, video_id, author_id, lang, ts, source, channel_title,
    coalesce(fetched_at, ts) AS fetched_at,
    view_count, like_count, comment_count, engagement_score, duration_seconds, named_artist,
    artist, kind, is_official,
    {{isMeasurement}} AS is_measurement,
    {{repeatKey}} AS repeat_key
  FROM {{incoming}}
  -- After the anti joins, the engine would expect few rows, and hash those instead of the narrow matches.
  LEFT JOIN {{matches}} AS matches ON matches.names_key = {{namesKey}}
),

-- Few rows repeat, so only those that may are sorted.
repeated_keys AS (
  SELECT {{repeatKey}} AS repeat_key FROM {{incoming}} GROUP BY 1 HAVING count(*) > 1
),

repeats AS (
  SELECT
    incoming.*,
    lag(fetched_at) OVER (
      PARTITION BY video_id, {{counts}}
      ORDER BY fetched_at, _source, _line
    ) AS previous_at
  FROM incoming SEMI JOIN repeated_keys ON incoming.repeat_key = repeated_keys.repeat_key
),

distinct_rows AS (
  SELECT {{columns}}, artist, kind, is_official, is_measurement
  FROM incoming ANTI JOIN repeated_keys ON incoming.repeat_key = repeated_keys.repeat_key
  UNION ALL
  SELECT {{columns}}, artist, kind, is_official, is_measurement
  FROM repeats WHERE previous_at IS NULL OR (is_measurement AND previous_at < fetched_at)
),

fresh AS (
  SELECT arrived.*
  FROM distinct_rows AS arrived
  ANTI JOIN {{sameTimes}} AS taken
    ON taken.video_id = arrived.video_id
    AND taken.fetched_at = arrived.fetched_at
    AND {{sameCountsAsTaken}}
  ANTI JOIN {{recent}} AS recent
    ON recent.video_id = CASE WHEN NOT arrived.is_measurement THEN arrived.video_id END
    AND recent.fetched_at <= arrived.fetched_at
    AND {{sameCountsAsRecent}}
)

SELECT
  coalesce(post_id, video_id) AS post_id,
  text, video_id, author_id, lang, ts, source,
  coalesce(artist, $other) AS artist,
  $today AS ingest_date,
  channel_title, fetched_at, view_count, like_count, comment_count, engagement_score,
  $now AS ingested_at,
  $batch AS ingest_batch,
  _source AS landing_file,
  duration_seconds, named_artist,
  coalesce(kind, 'other') AS kind,
  coalesce(is_official, false) AS is_official,
  $dictionary AS matched_with
FROM fresh
