-- What a snapshot's counts follow from: the changes since the one before it in the window `station`.
lag(at_ms) OVER station AS previous_ms,
CASE WHEN at_ms - lag(at_ms) OVER station <= $maxGapMs THEN tot_prk_cnt - lag(tot_prk_cnt) OVER station END AS diff,
coalesce(disabled_cnt - lag(disabled_cnt) OVER station, 0) AS newly_broken,
coalesce(lag(is_renting) OVER station, true) AS was_renting,
coalesce(lag(is_returning) OVER station, true) AS was_returning
