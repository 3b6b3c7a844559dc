-- One row per video that does not count for just its own act, with the acts that it counts for, as on the chart: none
-- for a fan's upload, and several for a collaboration. `first_day` is when it was first seen.
SELECT video_id, CAST([] AS STRING[]) AS counts_for, CAST(NULL AS BIGINT) AS first_day
FROM {{credited}} WHERE NOT is_corrected AND {{fanUploadSql}}
UNION ALL
SELECT video_id, list(artist ORDER BY artist) AS counts_for, min({{firstDay}}) AS first_day
FROM {{credited}} WHERE is_corrected
GROUP BY video_id
HAVING count(*) > 1
