-- One row per video in {{events}}: those events on top of its row in {{earlier}}, if it has one.
-- Its title and channel are the latest, of the rows in {{bronze}} and its row in {{described}}.
WITH parts AS @inlined() (
  SELECT
    video_id, artist, published_ts, score,
    fetched_at AS first_seen,
    -- A row that only repeats an earlier one is dropped by bronze or not, by the order of arrival, so it must not count.
    CASE WHEN event_ts IS NOT NULL OR (has_counters AND fetched_at IS DISTINCT FROM ts) THEN fetched_at END AS last_seen,
    fetched_at AS last_row_at,
    matched_artist IS NOT NULL AS is_matched,
    (has_counters AND set_aside IS NULL) OR engagement_score IS NOT NULL AS had_counts,
    CASE WHEN set_aside IS NULL THEN view_count END AS max_views,
    CASE WHEN set_aside IS NULL THEN like_count END AS max_likes,
    CASE WHEN set_aside IS NULL THEN comment_count END AS max_comments,
    CASE WHEN is_measuring_point THEN fetched_at END AS point_at,
    view_count AS point_views, like_count AS point_likes, comment_count AS point_comments, engagement_score AS point_score,
    is_opening_estimated,
    CASE WHEN is_abrupt THEN fetched_at END AS abrupt_at,
    CASE WHEN pace IS NOT NULL THEN fetched_at END AS pace_at, pace,
    CASE WHEN has_counters THEN is_expired END AS is_expired
  FROM {{events}}
  UNION ALL
  SELECT
    video_id, artist, @epoch_ms(published_at) AS published_ts, engagement AS score,
    @epoch_ms(first_seen) AS first_seen,
    @epoch_ms(last_seen) AS last_seen,
    state.last_row_at AS last_row_at,
    state.is_matched AS is_matched,
    state.had_counts AS had_counts,
    state.max_views AS max_views, state.max_likes AS max_likes, state.max_comments AS max_comments,
    state.point_at AS point_at,
    state.point_views AS point_views, state.point_likes AS point_likes, state.point_comments AS point_comments,
    state.point_score AS point_score,
    is_opening_estimated,
    CASE WHEN is_unsettled THEN state.last_row_at END AS abrupt_at,
    CASE WHEN pace IS NOT NULL THEN state.last_row_at END AS pace_at, pace,
    CASE WHEN coalesce(state.max_views, state.max_likes, state.max_comments) IS NOT NULL THEN false END AS is_expired
  FROM {{earlier}}
),

counted AS (
  SELECT
    video_id,
    min(artist) AS artist,
    min(published_ts) AS published_ts,
    max(score) AS engagement,
    min(first_seen) AS first_seen,
    max(last_seen) AS last_seen,
    max(last_row_at) AS last_row_at,
    bool_or(is_matched) AS is_matched,
    bool_or(had_counts) AS had_counts,
    max(max_views) AS max_views,
    max(max_likes) AS max_likes,
    max(max_comments) AS max_comments,
    -- A video has one measuring point at a time, so there are no ties.
    max(point_at) AS point_at,
    nullif(max_by(coalesce(point_views, -1), point_at), -1) AS point_views,
    nullif(max_by(coalesce(point_likes, -1), point_at), -1) AS point_likes,
    nullif(max_by(coalesce(point_comments, -1), point_at), -1) AS point_comments,
    nullif(max_by(coalesce(point_score, -1), point_at), -1) AS point_score,
    coalesce(bool_or(is_opening_estimated), false) AS is_opening_estimated,
    max(abrupt_at) AS abrupt_at,
    max_by(pace, pace_at) AS pace,
    coalesce(bool_and(is_expired), false) AS is_expired
  FROM parts
  GROUP BY video_id
),

-- Retention has removed every count of some videos. Those are reopened when they are next seen.
retained AS (
  SELECT
    video_id, artist, published_ts, engagement, first_seen, last_seen, last_row_at, is_matched, had_counts,
    point_at, point_score, is_opening_estimated, pace,
    CASE WHEN NOT is_expired THEN max_views END AS max_views,
    CASE WHEN NOT is_expired THEN max_likes END AS max_likes,
    CASE WHEN NOT is_expired THEN max_comments END AS max_comments,
    CASE WHEN NOT is_expired THEN point_views END AS point_views,
    CASE WHEN NOT is_expired THEN point_likes END AS point_likes,
    CASE WHEN NOT is_expired THEN point_comments END AS point_comments,
    coalesce(max_views = 0 AND coalesce(first_seen - published_ts <= $maxWaitMs, true), false) AS is_waiting,
    is_expired OR coalesce(abrupt_at >= coalesce(point_at, abrupt_at), false) AS is_unsettled
  FROM counted
),

descriptions AS @inlined() (
  SELECT
    video_id,
    coalesce(text <> '', false) AS had_title, fetched_at AS described_at,
    nullif(text, '') AS title, author_id AS channel_id, channel_title, duration_seconds, named_artist,
    kind, is_official, source, artist AS title_artist, matched_with
  FROM {{bronze}}
  UNION ALL
  SELECT
    video_id,
    state.had_title AS had_title, state.described_at AS described_at,
    title, channel_id, channel_title, duration_seconds, state.named_artist AS named_artist,
    coalesce(title_kind, kind) AS kind, is_official, source, state.title_artist AS title_artist, state.matched_with AS matched_with
  FROM {{described}}
),

-- A row with a title outranks any without. Narrowing by time first spares comparing the text of every row.
latest_times AS (
  SELECT video_id, coalesce(max(CASE WHEN had_title THEN described_at END), max(described_at)) AS described_at
  FROM descriptions
  GROUP BY video_id
),

described AS (
  SELECT
    descriptions.*,
    row_number() OVER (
      PARTITION BY descriptions.video_id
      ORDER BY
        had_title DESC, title NULLS LAST, channel_id NULLS LAST, channel_title NULLS LAST, duration_seconds NULLS LAST,
        named_artist NULLS LAST, source NULLS LAST
    ) AS preference
  FROM descriptions SEMI JOIN latest_times
    ON latest_times.video_id = descriptions.video_id AND latest_times.described_at = descriptions.described_at
)

SELECT
  counted.video_id, title, channel_id, channel_title, counted.artist,
  coalesce(corrected.kind, described.kind, 'other') AS kind,
  coalesce(is_official, false) AS is_official,
  duration_seconds,
  @timestamp_ms(published_ts) AS published_at,
  @timestamp_ms(first_seen) AS first_seen,
  @timestamp_ms(last_seen) AS last_seen,
  -- A count that is hidden, or has no fetch time, is the highest that was seen.
  coalesce(nullif(point_views, 0), max_views) AS view_count,
  coalesce(nullif(point_likes, 0), max_likes) AS like_count,
  coalesce(nullif(point_comments, 0), max_comments) AS comment_count,
  engagement, source,
  @struct(
    'last_row_at', last_row_at, 'is_matched', is_matched, 'had_counts', had_counts,
    'max_views', max_views, 'max_likes', max_likes, 'max_comments', max_comments,
    'point_at', point_at, 'point_views', point_views, 'point_likes', point_likes, 'point_comments', point_comments,
    'point_score', point_score,
    'described_at', described_at, 'had_title', had_title, 'named_artist', named_artist,
    'title_artist', title_artist, 'matched_with', matched_with
  ) AS state,
  is_waiting, is_opening_estimated, is_unsettled, pace,
  CASE WHEN corrected.video_id IS NOT NULL THEN coalesce(described.kind, 'other') END AS title_kind
FROM retained AS counted
LEFT JOIN described ON described.video_id = counted.video_id AND preference = 1
LEFT JOIN {{corrections}} AS corrected ON corrected.video_id = counted.video_id
