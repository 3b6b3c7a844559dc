-- One row per artist, event day and day fetched. These do not overlap, so any of them can be added up.
WITH dated AS (
  SELECT
    artist, {{eventDay}} AS event_day, {{fetchedDay}} AS fetched_day,
    CASE WHEN event_ts IS NOT NULL THEN author_id END AS author_id,
    event_ts, gain, is_first, has_counters, measured_from, engagement_score
  FROM {{events}}
  WHERE event_ts IS NOT NULL OR (has_counters AND fetched_at IS DISTINCT FROM ts)
),

hashed AS (
  SELECT
    author_id,
    @hex_to_long(substr(md5(author_id), 1, 4)) AS bucket_bits,
    @hex_to_long(substr(md5(author_id), 5, 8)) | 2147483648 AS rank_bits
  FROM (SELECT DISTINCT author_id FROM {{events}}) AS channels
),

-- A sketch lists only its set HyperLogLog registers, as bucket × 64 + rank. See gold/features.ts.
registers AS (
  SELECT author_id, CAST(@div(bucket_bits, 4) * 64 + bit_count((rank_bits & -rank_bits) - 1) + 1 AS INT) AS register
  FROM hashed
)

SELECT
  artist, event_day, fetched_day,
  count(event_ts) AS event_count,
  count(CASE WHEN is_first THEN 1 END) AS new_videos,
  @exact_sum(gain) AS total_engagement,
  @sorted_set(register) AS channel_sketch,
  count(CASE WHEN has_counters THEN 1 END) AS counter_rows,
  count(measured_from) AS measured_intervals,
  @exact_sum(CASE WHEN NOT has_counters AND engagement_score IS NOT NULL THEN gain ELSE 0 END) AS single_engagement
FROM dated
LEFT JOIN registers ON registers.author_id = dated.author_id
GROUP BY artist, event_day, fetched_day
