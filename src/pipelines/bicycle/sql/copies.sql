-- One row per snapshot whose station and time come more than once. Copy 1 stands: the stored one, or else the first to
-- arrive. There are usually few, so finding them by hash spares the rest a second sort.
SELECT timeline.*, row_number() OVER (PARTITION BY timeline.stt_id, timeline.at_ms ORDER BY is_new, _source, _line) AS copy_no
FROM {{timeline}} AS timeline
JOIN (SELECT stt_id, at_ms FROM {{timeline}} GROUP BY stt_id, at_ms HAVING count(*) > 1) AS repeated
  ON repeated.stt_id = timeline.stt_id AND repeated.at_ms = timeline.at_ms
