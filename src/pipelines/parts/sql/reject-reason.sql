-- Why a listing is a reject, or null. Whatever passes here, listings.sql can name and number.
CASE
  WHEN NOT @matches({{name}}, '[\p{L}\p{N}]') OR @matches({{name}}, '^\s*\([A-Za-z0-9 -]*\)\s*$') THEN 'no part name'
  WHEN @matches(part_no, '^[A-Za-z0-9][A-Za-z0-9 -]*$|[A-Za-z0-9]{5}')
    AND upper(part_no) NOT IN ('NULL', 'NONE', 'NAN', 'NA', '0') THEN NULL
  WHEN {{number_in_name}} IS NULL THEN 'no part number'
END
