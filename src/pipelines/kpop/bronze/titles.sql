-- One row per packet of distinct titles that have no answer yet. Each title is six cells: its key, itself, its channel's
-- id and name, the act that its file named, and its duration.
WITH titles AS (
  SELECT DISTINCT text, author_id, channel_title, named_artist, duration_seconds
  FROM {{rows}} AS arrived ANTI JOIN {{answered}} AS answered ON answered.names_key = {{namesKey}}
),

keyed AS (
  SELECT {{namesKey}} AS names_key, * FROM titles
)

SELECT string_agg(
  concat_ws(
    $separator,
    CAST(names_key AS STRING),
    replace(coalesce(text, ''), $separator, ' '),
    replace(coalesce(author_id, ''), $separator, ' '),
    replace(coalesce(channel_title, ''), $separator, ' '),
    replace(coalesce(named_artist, ''), $separator, ' '),
    coalesce(CAST(duration_seconds AS STRING), '')
  ),
  $separator
) AS packet
FROM keyed
GROUP BY names_key % $packets
