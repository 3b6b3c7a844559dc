-- One row per artist, event day and day fetched. These do not overlap, so any of them can be added up.
WITH dated AS (
  SELECT
    artist, {{eventDay}} AS event_day, {{fetchedDay}} AS fetched_day,
    CASE WHEN event_ts IS NOT NULL THEN author_id END AS author_id,
    event_ts, gain, is_first, has_counters, measured_from, engagement_score
  FROM {{events}}
  WHERE event_ts IS NOT NULL OR (has_counters AND fetched_at IS DISTINCT FROM ts)
),

channels AS (
  SELECT
    artist, event_day, fetched_day,
    @hex_to_long(substr(md5(author_id), 1, 4)) AS bucket_bits,
    @hex_to_long(substr(md5(author_id), 5, 8)) | 2147483648 AS rank_bits,
    count(event_ts) AS event_count,
    count(CASE WHEN is_first THEN 1 END) AS new_videos,
    @exact_sum(gain) AS total_engagement,
    count(CASE WHEN has_counters THEN 1 END) AS counter_rows,
    count(measured_from) AS measured_intervals,
    @exact_sum(CASE WHEN NOT has_counters AND engagement_score IS NOT NULL THEN gain ELSE 0 END) AS single_engagement
  FROM dated
  GROUP BY artist, event_day, fetched_day, author_id
)

SELECT
  artist, event_day, fetched_day,
  sum(event_count) AS event_count,
  sum(new_videos) AS new_videos,
  @exact_sum(total_engagement) AS total_engagement,
  -- A sketch lists only its set HyperLogLog registers, as bucket × 64 + rank. See gold/features.ts.
  @sorted_set(CAST(@div(bucket_bits, 4) * 64 + bit_count((rank_bits & -rank_bits) - 1) + 1 AS INT)) AS channel_sketch,
  sum(counter_rows) AS counter_rows,
  sum(measured_intervals) AS measured_intervals,
  @exact_sum(single_engagement) AS single_engagement
FROM channels
GROUP BY artist, event_day, fetched_day
