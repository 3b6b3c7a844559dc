-- The part number in the brackets that end a name, or null. (좌), (LH), (1600CC), (5W-30) and (2015-2018) are not one.
CASE
  WHEN NOT @matches({{name}}, '(?i)\(\s*(?:\d{1,4} ?[a-z]{1,4}|\d{1,2}w-?\d{2,3}|(?:19|20)\d\d ?- ?(?:19|20)?\d\d)\s*\)$')
    AND @matches({{name}}, '\((?:[A-Za-z -]*\d){3}[A-Za-z0-9 -]*\)$')
  THEN nullif(regexp_extract({{name}}, '\(\s*([A-Za-z0-9][A-Za-z0-9 -]{3,}[A-Za-z0-9])\s*\)$', 1), '')
END
