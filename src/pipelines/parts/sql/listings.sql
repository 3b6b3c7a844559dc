-- One row per listing of one shop: its part number, its name, the price of one piece, and its cell of cars as written.
WITH listed AS (
  SELECT _source, {{name}} AS raw_name, part_no AS raw_number, price AS raw_price, coalesce({{cars}}, '') AS cell
  FROM {{raw}}
),

-- A retry lists some parts again. A row counts as often as it stands in any one file.
per_file AS (
  SELECT raw_name, raw_number, raw_price, cell, count(*) AS copies
  FROM listed
  GROUP BY _source, raw_name, raw_number, raw_price, cell
),

once AS (
  SELECT raw_name, raw_number, raw_price, cell, max(copies) AS copies
  FROM per_file
  GROUP BY raw_name, raw_number, raw_price, cell
),

tidied AS (
  SELECT
    {{tidy_name}} AS full_name,
    -- One spelling for a hyphen, a space and a pack: 2741025000 × 4개 becomes 2741025000x4.
    CASE
      WHEN @matches(raw_number, '^[A-Za-z0-9-]*$') THEN raw_number
      ELSE @replace_matches(@replace_matches(@replace_matches(raw_number,
        '[\s\xA0\x{3000}]+', ' '), '[\x{2010}-\x{2015}\x{2212}]', '-'), ' ?[*×] ?| [xX] ?', 'x')
    END AS number_text,
    raw_price, cell, copies
  FROM once
),

named AS (
  SELECT {{number_in_name}} AS name_number, * FROM tidied
),

numbered AS (
  SELECT
    CASE
      WHEN name_number IS NOT NULL THEN name_number
      WHEN @matches(number_text, '^[A-Za-z0-9-]+$') THEN number_text
      ELSE coalesce(
        nullif(regexp_extract(number_text, '단종 ?되어\W*([A-Za-z0-9][A-Za-z0-9 -]*)[^A-Za-z0-9]*로', 1), ''),
        nullif(regexp_extract(number_text, '\(([0-9][A-Za-z0-9-]{8,})\)', 1), ''),
        -- A whole number followed by another, or by a count.
        nullif(regexp_extract(number_text, '^([A-Za-z0-9-]{10,}) (?:[A-Za-z0-9-]{5}|\d\d?(?:\D|$))', 1), ''),
        nullif(regexp_extract(number_text, '^([A-Za-z0-9][A-Za-z0-9 -]*)$', 1), ''),
        regexp_extract(number_text, '([A-Za-z0-9-]*[A-Za-z0-9]{5}[A-Za-z0-9 -]*)', 1)
      )
    END AS written_number,
    full_name, name_number, number_text, raw_price, cell, copies
  FROM named
),

compacted AS (
  SELECT replace(replace(written_number, '-', ''), ' ', '') AS compact_number, *
  FROM numbered
),

-- A whole number has ten characters, so the X of 281133X000 is part of it and the x4 of 2741025000x4 is not.
packed AS (
  SELECT
    CASE
      WHEN length(compact_number) <> 10 AND @matches(compact_number, '^(?:.{10,}[xX]|.{5,}x)[1-9]\d?$')
      THEN regexp_extract(compact_number, '^(.*)[xX]\d+$', 1)
      ELSE compact_number
    END AS single_number,
    CASE
      WHEN @matches(replace(number_text, '-', ''), '[A-Za-z0-9]{5} ?[A-Za-z0-9]{5}[xX][1-9]\d?(?:[^A-Za-z0-9]|$)')
      THEN regexp_extract(replace(number_text, '-', ''), '[A-Za-z0-9]{5} ?[A-Za-z0-9]{5}[xX]([1-9]\d?)(?:[^A-Za-z0-9]|$)', 1)
    END AS listed_pieces,
    *
  FROM compacted
),

-- One amount from the cell: the one that is marked as the selling price, else the first in won, else the first.
priced AS (
  SELECT
    CASE
      WHEN @matches(raw_price, '^(?:\d+|\d{1,3}(?:,\d{3})+)원?$') THEN replace(replace(raw_price, ',', ''), '원', '')
      WHEN @matches(raw_price, '(?i)품절|문의|sold ?out|^\s*[-−]\s*\d|\d ?[만천]') THEN NULL
      ELSE @replace_matches(coalesce(
        nullif(regexp_extract(raw_price, '^\s*(\d{1,2}(?:[ ''’\xA0\x{202F}]\d{3})+)\s*원?\s*$', 1), ''),
        nullif(regexp_extract(raw_price, '(?:→|->|할인가|판매가)\D{0,3}(\d{1,3}(?:[,.，]\d{3})+|\d+)', 1), ''),
        nullif(regexp_extract(raw_price, '(\d{1,3}(?:[,.，]\d{3})+|\d+)(?:\.\d\d?)?\s*원', 1), ''),
        regexp_extract(raw_price, '(\d{1,3}(?:[,.，]\d{3})+|\d+)', 1)
      ), '\D', '')
    END AS amount,
    CASE WHEN single_number <> compact_number THEN substr(compact_number, length(single_number) + 2) ELSE listed_pieces END AS pieces,
    *
  FROM packed
)

SELECT
  upper(single_number) AS part_no,
  -- Brackets that only repeat the number are no part of the name.
  CASE
    WHEN name_number IS NOT NULL OR (full_name LIKE '%)'
      AND upper(replace(replace(regexp_extract(full_name, '\(([^()]*)\)$', 1), '-', ''), ' ', '')) = upper(single_number))
    THEN rtrim(@replace_matches(full_name, '\([^()]*\)$', ''))
    ELSE full_name
  END AS name,
  -- Rounded half up.
  nullif(CAST(floor(CAST(TRY_CAST(amount AS INT) AS DOUBLE) / CAST(coalesce(pieces, '1') AS INT) + 0.5) AS INT), 0) AS price,
  cell,
  copies
FROM priced
