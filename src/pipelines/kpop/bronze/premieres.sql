-- One row per sighting of a waiting premiere, and per opening, that {{stored}} does not have yet.
WITH sightings AS (
  SELECT
    video_id, due_at AS due_ms, opened_at AS opened_ms, coalesce(fetched_at, ts) AS fetched_ms, _source,
    coalesce(opened_at, fetched_at, ts) AS event_ms
  FROM {{incoming}}
  WHERE coalesce(due_at, opened_at) IS NOT NULL
),

numbered AS (
  SELECT
    *,
    row_number() OVER (PARTITION BY video_id, opened_ms, event_ms ORDER BY fetched_ms, _source, due_ms) AS position
  FROM sightings
),

taken AS (
  SELECT video_id, @epoch_ms(opened_at) AS opened_ms, @epoch_ms(coalesce(opened_at, fetched_at)) AS event_ms
  FROM {{stored}}
)

SELECT
  video_id,
  @timestamp_ms(due_ms) AS due_at,
  @timestamp_ms(opened_ms) AS opened_at,
  @timestamp_ms(fetched_ms) AS fetched_at,
  _source AS landing_file
FROM numbered
ANTI JOIN taken
  ON taken.video_id = numbered.video_id
  AND taken.event_ms = numbered.event_ms
  AND taken.opened_ms IS NOT DISTINCT FROM numbered.opened_ms
WHERE position = 1
