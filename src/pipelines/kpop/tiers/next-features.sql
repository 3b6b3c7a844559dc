-- One row per day of {{artistDays}} and named artist that was measured then: gold's features, and how its last days went.
-- Every column comes from rows that had been fetched by that day.
WITH days AS (
  SELECT * FROM {{artistDays}} AS artist_days
  WHERE artist <> $other AND (
    -- On the first day nothing has a second sighting yet, and the days after it show what is measured.
    NOT $measuredOnly OR as_of = CAST($firstDay AS DATE) OR EXISTS (
      SELECT 1 FROM {{daily}} AS daily
      WHERE daily.artist = artist_days.artist AND daily.measured_intervals > 0
        AND daily.fetched_day BETWEEN @add_days(artist_days.as_of, -$staleDays) AND artist_days.as_of
    )
  )
),

known_gains AS (
  SELECT
    days.artist,
    days.as_of,
    @days_between(daily.event_day, days.as_of) AS age,
    @days_between(daily.fetched_day, days.as_of) AS known_for,
    daily.total_engagement AS gain,
    daily.event_count,
    daily.new_videos
  FROM days
  JOIN {{daily}} AS daily
    ON daily.artist = days.artist
    AND daily.fetched_day <= days.as_of
    AND daily.event_day <= days.as_of
    AND daily.event_day > @add_days(days.as_of, -$lookback)
),

-- The last day is measured only up to its fetch, so gains are counted by the day of the fetch, which gives whole days.
recent AS (
  SELECT
    artist,
    as_of,
    @exact_sum(CASE WHEN known_for = 0 THEN gain ELSE 0 END) AS gain_1d,
    @exact_sum(CASE WHEN known_for = 1 THEN gain ELSE 0 END) AS gain_day_before,
    @exact_sum(CASE WHEN known_for < 3 THEN gain ELSE 0 END) AS gain_3d,
    @exact_sum(CASE WHEN known_for < $horizon AND age <= $horizon THEN gain ELSE 0 END) AS gain_period,
    sum(event_count) FILTER (WHERE known_for = 0) AS events_1d,
    sum(new_videos) FILTER (WHERE known_for < 3) AS new_videos_3d,
    min(age) FILTER (WHERE new_videos > 0) AS days_since_release,
    -- A video that is read again with the same counts has a row too, with a gain of zero.
    min(known_for) FILTER (WHERE gain > 0) AS days_since_gain
  FROM known_gains
  GROUP BY artist, as_of
),

filled AS (
  SELECT
    days.*,
    coalesce(recent.gain_1d, 0) AS gain_1d,
    coalesce(recent.gain_day_before, 0) AS gain_day_before,
    coalesce(recent.gain_3d, 0) AS gain_3d,
    coalesce(recent.gain_period, 0) AS gain_period,
    least(coalesce(recent.gain_1d, 0) * $horizon, coalesce(recent.gain_period, 0)) AS gain_smaller,
    CAST(coalesce(recent.events_1d, 0) AS BIGINT) AS events_1d,
    CAST(coalesce(recent.new_videos_3d, 0) AS BIGINT) AS new_videos_3d,
    coalesce(recent.days_since_release, $lookback) AS days_since_release,
    coalesce(recent.days_since_gain, $lookback) AS days_since_gain
  FROM days
  LEFT JOIN recent ON recent.artist = days.artist AND recent.as_of = days.as_of
),

ranked AS (
  SELECT
    *,
    percent_rank() OVER (PARTITION BY as_of ORDER BY gain_1d) AS rank_1d,
    percent_rank() OVER (PARTITION BY as_of ORDER BY gain_3d) AS rank_3d,
    percent_rank() OVER (PARTITION BY as_of ORDER BY gain_period) AS rank_period,
    percent_rank() OVER (PARTITION BY as_of ORDER BY gain_smaller) AS rank_smaller
  FROM filled
)

SELECT
  *,
  {{tierOfPeriod}} AS tier_period, {{tierOfDay}} AS tier_1d, {{tierOfThreeDays}} AS tier_3d, {{tierOfSmaller}} AS tier_smaller
FROM ranked
