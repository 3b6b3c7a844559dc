-- Rentals, returns and basis from `diff`, the change in parked bikes since the snapshot before: -3 is three rentals.
-- `diff` is null if there is no such snapshot within the gap. A bike that breaks or is mended has not moved, and what
-- happens to the count while a station closes, is closed or opens is the operator's doing.
CASE
  WHEN basis = 'reported' THEN coalesce(rent_cnt, 0)
  WHEN diff < 0 AND was_renting AND is_renting IS NOT false THEN greatest(-diff - greatest(newly_broken, 0), 0)
  ELSE 0
END AS rentals,
CASE
  WHEN basis = 'reported' THEN coalesce(return_cnt, 0)
  WHEN diff > 0 AND was_returning AND is_returning IS NOT false AND was_renting = coalesce(is_renting, true)
  THEN greatest(diff + least(newly_broken, 0), 0)
  ELSE 0
END AS returns,
CASE WHEN basis = 'reported' THEN basis WHEN diff IS NULL THEN 'baseline' ELSE 'diff' END AS new_basis
