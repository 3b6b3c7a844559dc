-- One row per title that an earlier run matched with the same dictionary, among the videos that have come again
-- with one.
WITH matched AS (
  SELECT
    title AS text, channel_id AS author_id, channel_title, state.named_artist AS named_artist, duration_seconds,
    state.title_artist AS artist, kind, is_official
  FROM {{videos}} AS videos
  SEMI JOIN (SELECT video_id FROM {{rows}} WHERE text <> '') AS arrived ON arrived.video_id = videos.video_id
  -- A corrected video's kind is the user's, not its title's.
  ANTI JOIN {{corrections}} AS corrections ON corrections.video_id = videos.video_id
  WHERE state.matched_with = $dictionary AND title IS NOT NULL
)

SELECT {{namesKey}} AS names_key, min(artist) AS artist, min(kind) AS kind, bool_or(is_official) AS is_official
FROM matched
GROUP BY 1
