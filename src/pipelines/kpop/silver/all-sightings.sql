-- One row per sighting, of those in bronze and those that silver kept. A file that is imported again after retention
-- brings rows that bronze no longer knows, but that silver still has as expired ones.
SELECT {{columns}} FROM {{kept}}
UNION ALL
SELECT {{columns}}
FROM {{arrived}} AS arrived
ANTI JOIN (SELECT * FROM {{kept}} WHERE is_expired) AS expired
  ON expired.video_id = arrived.video_id
  AND expired.fetched_at = arrived.fetched_at
  AND expired.view_count IS NOT DISTINCT FROM arrived.view_count
  AND expired.like_count IS NOT DISTINCT FROM arrived.like_count
  AND expired.comment_count IS NOT DISTINCT FROM arrived.comment_count
  AND expired.engagement_score IS NOT DISTINCT FROM arrived.engagement_score
