-- One row per packet of distinct titles. Each title is four cells: its key, itself, its channel's id and name.
WITH names AS (
  SELECT @hash(text, author_id, channel_title) AS names_key, text, author_id, channel_title
  FROM (SELECT DISTINCT text, author_id, channel_title FROM {{rows}}) AS distinct_names
)

SELECT string_agg(
  concat_ws(
    $separator,
    CAST(names_key AS STRING),
    replace(coalesce(text, ''), $separator, ' '),
    replace(coalesce(author_id, ''), $separator, ' '),
    replace(coalesce(channel_title, ''), $separator, ' ')
  ),
  $separator
) AS packet
FROM names
GROUP BY names_key % $packets
