-- Why a listing is a reject, or null. Whatever passes here, listings.sql can name and number.
CASE
  -- Most names begin with Hangul, which spares them the patterns.
  WHEN CASE WHEN {{raw_name}} < '가' THEN @matches({{name}}, '^[ .-]*(?:\([A-Za-z0-9 -]*\))?$') END THEN 'no part name'
  WHEN length({{cars}}) > 20000 THEN 'the list of cars is longer than the limit of 20,000 characters'
  WHEN @matches(part_no, '^[A-Za-z0-9][A-Za-z0-9 -]*$|[A-Za-z0-9]{5}')
    AND upper(part_no) NOT IN ('NULL', 'NONE', 'NAN', 'NA', '0') THEN NULL
  WHEN {{number_in_name}} IS NULL THEN 'no part number'
END
