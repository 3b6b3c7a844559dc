-- One row per video that is computed again from all its sightings, with the time of its first stored one.
WITH reasons AS (
  -- A new sighting is late, is the first to tell the act or the publish time, may settle a doubt, or begins a freeze.
  SELECT arrived.video_id
  FROM {{arrived}} AS arrived
  JOIN {{videos}} AS videos ON videos.video_id = arrived.video_id
  WHERE arrived.fetched_at <= state.last_row_at
    OR (NOT state.is_matched AND arrived.matched_artist <> $other)
    OR (videos.published_at IS NULL AND arrived.ts IS NOT NULL)
    OR videos.is_unsettled
    OR {{beginsFreeze}}
  UNION
  SELECT video_id FROM {{newEvents}} WHERE is_abrupt
  {{otherReasons}}
)

SELECT reasons.video_id, @epoch_ms(first_seen) AS first_seen
FROM reasons
LEFT JOIN {{videos}} AS videos ON videos.video_id = reasons.video_id
