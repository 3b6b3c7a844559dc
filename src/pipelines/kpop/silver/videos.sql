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
    has_counters OR engagement_score IS NOT NULL AS had_counts,
    view_count AS max_views, like_count AS max_likes, comment_count AS max_comments,
    CASE WHEN is_measuring_point THEN fetched_at END AS point_at,
    view_count AS point_views, like_count AS point_likes, comment_count AS point_comments, engagement_score AS point_score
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
    state.point_score AS point_score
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
    nullif(max_by(coalesce(point_score, -1), point_at), -1) AS point_score
  FROM parts
  GROUP BY video_id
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
    kind, is_official, source, state.title_artist AS title_artist, state.matched_with AS matched_with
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
  counted.video_id, title, channel_id, channel_title, artist,
  coalesce(kind, 'other') AS kind,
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
  ) AS state
FROM counted
LEFT JOIN described ON described.video_id = counted.video_id AND preference = 1
