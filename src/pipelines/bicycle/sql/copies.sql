-- One row per snapshot whose station and time come more than once. Copy 1 stands: the stored one, or else the first to
-- arrive. There are usually few, so finding them by hash spares the rest a second sort. A collision only adds a copy 1.
SELECT *, row_number() OVER (PARTITION BY stt_id, at_ms ORDER BY is_new, _source, _line) AS copy_no
FROM {{timeline}}
WHERE @hash(stt_id, at_ms) IN (
  SELECT key_hash FROM (SELECT @hash(stt_id, at_ms) AS key_hash FROM {{timeline}}) AS hashed GROUP BY key_hash HAVING count(*) > 1
)
