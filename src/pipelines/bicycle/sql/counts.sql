-- Rentals, returns and basis from `diff`, the change in parked bikes since the snapshot before: -3 is three rentals.
-- `diff` is null if there is no such snapshot within the gap.
CASE WHEN basis = 'reported' THEN coalesce(rent_cnt, 0) WHEN diff < 0 THEN -diff ELSE 0 END AS rentals,
CASE WHEN basis = 'reported' THEN coalesce(return_cnt, 0) WHEN diff > 0 THEN diff ELSE 0 END AS returns,
CASE WHEN basis = 'reported' THEN basis WHEN diff IS NULL THEN 'baseline' ELSE 'diff' END AS new_basis
