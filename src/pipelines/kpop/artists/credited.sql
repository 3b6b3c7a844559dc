-- One row per row of {{rows}} and act that its video is credited to. A collaboration counts in full for each of its
-- acts, so a total over acts takes only the rows with is_lead.
SELECT
  titled.* {{without}} (artist),
  coalesce(credits.artist, titled.artist) AS artist,
  coalesce(credits.position, 1) = 1 AS is_lead,
  credits.artist IS NOT NULL AS is_corrected
FROM {{rows}} AS titled
LEFT JOIN {{credits}} AS credits ON credits.video_id = titled.video_id
