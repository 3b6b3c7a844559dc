-- One row per sighting, with its gain over the video's earlier score, and what it measured since the last measuring point.
-- {{earlier}} is the state of the videos whose earlier sightings are left out. Every other video comes with all of its own.
-- The order of a video's sightings depends only on their values, never on when they arrived.
-- With $isAlone each video has one sighting here, as in a daily run, and nothing needs sorting.
-- doubts.ts has the rules for abrupt readings, those set aside, openings and frozen counts.
WITH screened AS (
  SELECT
    seen.video_id, author_id, matched_artist, matched_kind, ts, seen.fetched_at,
    seen.view_count, seen.like_count, seen.comment_count, engagement_score,
    has_counters, is_expired, ingest_batch, count_changes, verdict.set_aside,
    verdict.video_id IS NOT NULL AS was_doubted
  FROM {{sightings}} AS seen
  LEFT JOIN {{setAside}} AS verdict
    ON verdict.video_id = seen.video_id AND verdict.fetched_at = seen.fetched_at AND verdict.view_count = seen.view_count
    AND verdict.like_count IS NOT DISTINCT FROM seen.like_count
    AND verdict.comment_count IS NOT DISTINCT FROM seen.comment_count
),

ordered AS (
  SELECT
    *,
    @if($isAlone, 1, row_number() OVER in_order) AS position,
    @if($isAlone, {{none}}, lead(fetched_at) OVER in_order) AS next_fetched_at,
    @if($isAlone, matched_artist, @first_known(matched_artist) OVER all_rows) AS first_artist,
    @if($isAlone, ts, @first_known(ts) OVER all_rows) AS first_ts,
    @if($isAlone, {{none}},
      @last_known(CASE WHEN set_aside IS NULL AND view_count > 0 AND coalesce(fetched_at > ts, true) THEN fetched_at END)
        OVER earlier_rows
    ) AS batch_read_at,
    @if($isAlone, {{none}}, max(CASE WHEN set_aside IS NULL THEN view_count END) OVER earlier_rows) AS batch_max_views,
    @if($isAlone, {{none}}, max(CASE WHEN set_aside IS NULL THEN like_count END) OVER earlier_rows) AS batch_max_likes,
    @if($isAlone, {{none}}, max(CASE WHEN set_aside IS NULL THEN comment_count END) OVER earlier_rows) AS batch_max_comments
  FROM screened
  WINDOW
    in_order AS (PARTITION BY video_id ORDER BY {{order}}),
    all_rows AS (PARTITION BY video_id ORDER BY {{order}} ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING),
    earlier_rows AS (PARTITION BY video_id ORDER BY {{order}} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
),

continued AS (
  SELECT
    ordered.video_id, author_id, matched_artist, matched_kind, ts, fetched_at,
    ordered.view_count, ordered.like_count, ordered.comment_count, engagement_score,
    has_counters, is_expired, ingest_batch, count_changes, position, next_fetched_at,
    set_aside, was_doubted,
    CASE WHEN set_aside IS NULL THEN ordered.view_count END AS views,
    CASE WHEN set_aside IS NULL THEN ordered.like_count END AS likes,
    CASE WHEN set_aside IS NULL THEN ordered.comment_count END AS comments,
    coalesce(batch_read_at, CASE WHEN earlier.state.point_views > 0 THEN earlier.state.point_at END) AS last_read_at,
    position = 1 AND earlier.video_id IS NULL AS is_first,
    coalesce(corrected.artist, earlier.artist, first_artist, $other) AS artist,
    coalesce(@epoch_ms(earlier.published_at), opening.opened_at, first_ts) AS published_ts,
    coalesce(nullif(earlier.is_opening_estimated, false), opening.is_estimated) AS is_opening_estimated,
    greatest(earlier.state.max_views, batch_max_views) AS earlier_views,
    greatest(earlier.state.max_likes, batch_max_likes) AS earlier_likes,
    greatest(earlier.state.max_comments, batch_max_comments) AS earlier_comments
  FROM ordered
  LEFT JOIN {{earlier}} AS earlier ON earlier.video_id = ordered.video_id
  LEFT JOIN {{openings}} AS opening ON opening.video_id = ordered.video_id
  LEFT JOIN {{corrections}} AS corrected ON corrected.video_id = ordered.video_id
),

scored AS (
  SELECT
    video_id, author_id, matched_artist, matched_kind, ts, fetched_at, view_count, like_count, comment_count,
    engagement_score, has_counters, is_expired, ingest_batch, count_changes, position, is_first, artist, published_ts,
    set_aside, is_opening_estimated,
    was_doubted OR (view_count > 0 AND earlier_views = 0) AS is_doubted,
    {{meetsFrozen}} AS meets_frozen,
    earlier_likes > 0 AS had_likes,
    earlier_comments > 0 AS had_comments,
    (has_counters AND set_aside IS NULL) OR engagement_score IS NOT NULL AS has_counts,
    CASE
      WHEN engagement_score IS NOT NULL THEN engagement_score
      WHEN coalesce(views, likes, comments, earlier_views, earlier_likes, earlier_comments) IS NULL THEN 1
      ELSE CAST(greatest(views, earlier_views, 0) AS DOUBLE) * $viewWeight
        + CAST(greatest(likes, earlier_likes, 0) AS DOUBLE) * $likeWeight
        + CAST(greatest(comments, earlier_comments, 0) AS DOUBLE) * $commentWeight
    END AS own_score,
    -- A fetch time that is not after publication is a stand-in, or a bare date. Hidden views read as null or as zero.
    has_counters
      AND set_aside IS NULL
      AND coalesce(fetched_at > greatest(ts, published_ts), true)
      AND next_fetched_at IS DISTINCT FROM fetched_at
      AND coalesce(view_count > 0, coalesce(earlier_views, 0) = 0) AS is_measuring_point,
    -- Views a day, where they rose. It tells later whether the video was busy.
    CASE WHEN views > earlier_views AND earlier_views > 0 AND fetched_at > last_read_at AND coalesce(fetched_at > ts, true) THEN
      CAST(floor(least(CAST(views - earlier_views AS DOUBLE) * 86400000 / (fetched_at - last_read_at), 1e12)) AS BIGINT)
    END AS pace
  FROM continued
),

preceded AS (
  SELECT
    *,
    @if($isAlone, {{none}}, max(own_score) OVER earlier_rows) AS batch_score,
    @if($isAlone, NULL, @last_known(CASE WHEN has_counts THEN true END) OVER earlier_rows) AS batch_had_counts,
    @if($isAlone, {{none}}, @last_known(pace) OVER earlier_rows) AS batch_pace,
    @if($isAlone,
      CASE WHEN false THEN {{point}} END,
      @last_known(CASE WHEN is_measuring_point THEN {{point}} END) OVER earlier_rows
    ) AS batch_point
  FROM scored
  WINDOW earlier_rows AS (PARTITION BY video_id ORDER BY position ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
),

compared AS (
  SELECT
    preceded.*,
    greatest(batch_score, earlier.engagement, 0) AS earlier_score,
    coalesce(batch_had_counts, state.had_counts, false) AS had_counts,
    coalesce(batch_pace, earlier.pace) AS earlier_pace,
    coalesce(batch_point."at", state.point_at) AS point_at,
    CASE WHEN batch_point."at" IS NULL THEN state.point_views ELSE batch_point.views END AS point_views,
    CASE WHEN batch_point."at" IS NULL THEN state.point_likes ELSE batch_point.likes END AS point_likes,
    CASE WHEN batch_point."at" IS NULL THEN state.point_comments ELSE batch_point.comments END AS point_comments,
    CASE WHEN batch_point."at" IS NULL THEN state.point_score ELSE batch_point.score END AS point_score
  FROM preceded
  LEFT JOIN {{earlier}} AS earlier ON earlier.video_id = preceded.video_id
),

-- Publication is a sighting of zero. When views fall, YouTube has removed some, and the audience's part is unknown.
-- Counts that are found frozen stopped at some time in the interval before, and catch up in the one after.
intervals AS (
  SELECT
    *,
    CASE
      WHEN is_measuring_point
        AND fetched_at - coalesce(point_at, published_ts) <= $maxIntervalMs
        AND coalesce(view_count >= point_views, true)
        AND NOT (meets_frozen OR {{startsFrozen}})
      THEN coalesce(point_at, published_ts)
    END AS measured_from
  FROM compared
),

gains AS (
  SELECT
    *,
    CASE WHEN measured_from IS NULL THEN NULL WHEN point_at IS NULL THEN view_count ELSE view_count - point_views END
      AS views_gained,
    {{likesGained}} AS likes_gained,
    {{commentsGained}} AS comments_gained
  FROM intervals
)

SELECT
  video_id, artist, author_id,
  CASE
    WHEN is_first OR (own_score > earlier_score AND has_counts AND NOT had_counts) THEN coalesce(ts, published_ts, fetched_at)
    WHEN own_score > earlier_score THEN fetched_at
  END AS event_ts,
  greatest(own_score - earlier_score, 0) AS gain,
  greatest(own_score, earlier_score) AS score,
  is_first, matched_artist, ts, fetched_at,
  -- An expired row is stored as its changes, not its counts.
  CASE WHEN count_changes.views IS NULL THEN view_count END AS view_count,
  CASE WHEN count_changes.likes IS NULL THEN like_count END AS like_count,
  CASE WHEN count_changes.comments IS NULL THEN comment_count END AS comment_count,
  engagement_score, is_expired, matched_kind, published_ts, has_counters, is_measuring_point,
  measured_from, views_gained, likes_gained, comments_gained,
  CASE
    WHEN measured_from IS NULL THEN NULL
    WHEN coalesce(engagement_score, point_score) IS NULL THEN
      CAST(coalesce(views_gained, 0) AS DOUBLE) * $viewWeight
        + CAST(coalesce(likes_gained, 0) AS DOUBLE) * $likeWeight
        + CAST(coalesce(comments_gained, 0) AS DOUBLE) * $commentWeight
    WHEN point_at IS NULL THEN own_score
    ELSE greatest(own_score - coalesce(point_score, earlier_score), 0)
  END AS engagement_gained,
  ingest_batch, count_changes, set_aside, is_opening_estimated,
  CASE WHEN is_doubted OR ({{isAbrupt}}) THEN true END AS is_abrupt,
  pace,
  CASE
    WHEN is_measuring_point
      AND fetched_at - point_at >= $busyIntervalMs
      AND CAST(earlier_pace AS DOUBLE) * (fetched_at - point_at) / 86400000 >= $busyViews
    THEN view_count = point_views
  END AS stood_still
FROM gains
