-- One row per video and fetch time whose events differ from the stored ones.
SELECT video_id, fetched_at FROM (
  SELECT {{columns}} FROM {{computed}} EXCEPT ALL SELECT {{columns}} FROM {{stored}}
) AS added
UNION
SELECT video_id, fetched_at FROM (
  SELECT {{columns}} FROM {{stored}} EXCEPT ALL SELECT {{columns}} FROM {{computed}}
) AS removed
