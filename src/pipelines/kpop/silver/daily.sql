-- One row per artist, event day and day fetched. These do not overlap, so any of them can be added up.
WITH dated AS (
  SELECT
    artist, @day_of_ms(event_ts) AS event_day, @day_of_ms(fetched_at) AS fetched_day, author_id, gain, is_first
  FROM {{events}}
  WHERE event_ts IS NOT NULL
),

hashed AS (
  SELECT
    author_id,
    @hex_to_long(substr(md5(author_id), 1, 4)) AS bucket_bits,
    @hex_to_long(substr(md5(author_id), 5, 8)) | 2147483648 AS rank_bits
  FROM (SELECT DISTINCT author_id FROM {{events}}) AS channels
),

-- A sketch lists only its set HyperLogLog registers, as bucket × 64 + rank. See gold/channels.ts.
registers AS (
  SELECT author_id, CAST(@div(bucket_bits, 4) * 64 + bit_count((rank_bits & -rank_bits) - 1) + 1 AS INT) AS register
  FROM hashed
)

SELECT
  artist, event_day, fetched_day,
  count(*) AS event_count,
  count(CASE WHEN is_first THEN 1 END) AS new_videos,
  @exact_sum(gain) AS total_engagement,
  @sorted_set(register) AS channel_sketch
FROM dated
LEFT JOIN registers ON registers.author_id = dated.author_id
GROUP BY artist, event_day, fetched_day
