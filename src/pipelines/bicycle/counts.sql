-- The columns that a snapshot's `diff` from the one before it gives. Null is no diff.
CASE WHEN basis = 'reported' THEN coalesce(rent_cnt, 0) WHEN diff < 0 THEN -diff ELSE 0 END AS rentals,
CASE WHEN basis = 'reported' THEN coalesce(return_cnt, 0) WHEN diff > 0 THEN diff ELSE 0 END AS returns,
CASE WHEN basis = 'reported' THEN basis WHEN diff IS NULL THEN 'baseline' ELSE 'diff' END AS new_basis
