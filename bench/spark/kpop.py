"""Landing to gold in PySpark. Usage: kpop.py ARTISTS_CSV LANDING_FILE...

It starts a lake, or goes on from one that has our tables, with one row of state per video. It then takes only rows that
are later than their video's stored ones.
"""

import csv
import os
import re
import sys

from session import delta_session, load, save

from pyspark.sql import functions as F

DAY = 86_400_000
LANDING = """post_id STRING, text STRING, lang STRING, ts LONG, author_id STRING, video_id STRING, source STRING,
    channel_title STRING, fetched_at LONG, view_count LONG, like_count LONG, comment_count LONG, duration_seconds LONG"""
NO_VIDEOS = """video_id STRING, title STRING, artist STRING, first_seen TIMESTAMP, engagement DOUBLE,
    state STRUCT<last_row_at: LONG, max_views: LONG, max_likes: LONG, max_comments: LONG,
        point_at: LONG, point_views: LONG, point_likes: LONG, point_comments: LONG>"""

EVENTS = f"""
    WITH compared AS (
      SELECT *,
        coalesce(artist, first(matched_artist) OVER so_far) AS video_artist,
        greatest(state.max_views, max(view_count) OVER so_far) AS max_views,
        greatest(state.max_likes, max(like_count) OVER so_far) AS max_likes,
        greatest(state.max_comments, max(comment_count) OVER so_far) AS max_comments,
        coalesce(lag(fetched_at) OVER in_order, state.point_at) AS point_at,
        coalesce(lag(view_count) OVER in_order, state.point_views, 0) AS point_views,
        coalesce(lag(like_count) OVER in_order, state.point_likes, 0) AS point_likes,
        coalesce(lag(comment_count) OVER in_order, state.point_comments, 0) AS point_comments,
        lead(fetched_at) OVER in_order IS NULL AS is_last,
        coalesce(first_seen, timestamp_millis(first(fetched_at) OVER so_far)) AS video_first_seen
      FROM sightings
      WINDOW in_order AS (PARTITION BY video_id ORDER BY fetched_at),
        so_far AS (PARTITION BY video_id ORDER BY fetched_at ROWS UNBOUNDED PRECEDING)
    ),
    scored AS (
      SELECT *, double(max_views + 10 * max_likes + 20 * max_comments) AS score,
        if(fetched_at - coalesce(point_at, ts) <= 8 * {DAY} AND view_count >= point_views, coalesce(point_at, ts), NULL) AS measured_from,
        if(measured_from IS NULL, NULL, view_count - point_views) AS views_gained,
        if(measured_from IS NULL, NULL, greatest(like_count - point_likes, 0)) AS likes_gained,
        if(measured_from IS NULL, NULL, greatest(comment_count - point_comments, 0)) AS comments_gained
      FROM compared
    )
    SELECT * EXCEPT (artist, first_seen), video_artist AS artist, video_first_seen AS first_seen, point_at IS NULL AS is_first,
      score - coalesce(lag(score) OVER (PARTITION BY video_id ORDER BY fetched_at), engagement, 0) AS gain,
      double(views_gained + 10 * likes_gained + 20 * comments_gained) AS engagement_gained
    FROM scored"""

EVENT_COLUMNS = """video_id artist author_id event_ts gain score is_first matched_artist ts fetched_at view_count like_count
    comment_count measured_from views_gained likes_gained comments_gained engagement_gained""".split()

VIDEOS = """
    SELECT video_id, text AS title, author_id AS channel_id, channel_title, artist, duration_seconds,
      timestamp_millis(ts) AS published_at, first_seen, timestamp_millis(fetched_at) AS last_seen,
      view_count, like_count, comment_count, score AS engagement, source,
      named_struct('last_row_at', fetched_at, 'max_views', max_views, 'max_likes', max_likes, 'max_comments', max_comments,
        'point_at', fetched_at, 'point_views', view_count, 'point_likes', like_count, 'point_comments', comment_count) AS state
    FROM events WHERE is_last"""

DAY_PARTS = f"""
    WITH parts AS (
      SELECT *, greatest(measured_from, n * {DAY}) AS part_start, least(fetched_at, (n + 1) * {DAY}) AS part_end
      FROM events LATERAL VIEW explode(sequence(measured_from div {DAY}, (fetched_at - 1) div {DAY})) AS n
      WHERE measured_from IS NOT NULL
    ),
    shared AS (
      SELECT *, ts - {DAY // 10} AS origin, if(measured_from - ts < 30 * {DAY}L,
        (pow(part_end - origin, 0.2) - pow(part_start - origin, 0.2)) / (pow(fetched_at - origin, 0.2) - pow(measured_from - origin, 0.2)),
        (part_end - part_start) / (fetched_at - measured_from)) AS share
      FROM parts
    )
    SELECT video_id, date_from_unix_date(int(n)) AS day, artist, int(n - ts div {DAY}) AS age_days,
      views_gained * share AS views, likes_gained * share AS likes, comments_gained * share AS comments,
      engagement_gained * share AS engagement,
      (part_end - if(measured_from = ts, n * {DAY}, part_start)) / {DAY} AS measured_share,
      fetched_at - measured_from > 1.5 * {DAY} AS is_interpolated
    FROM shared"""

PERIODS = {"recent_7": (0, 7), "previous_7": (7, 7), "recent_30": (0, 30), "previous_30": (30, 30)}

DISTANCES = """
    SELECT days.artist, ago, engagement / measured_share - recent_30 / recent_30_days AS distance
    FROM days JOIN periods USING (video_id) WHERE ago < 30 AND measured_share >= 0.5
    UNION ALL
    SELECT artist, explode(sequence(published_ago + 1, 29)), -recent_30 / recent_30_days FROM periods WHERE published_ago < 29"""


def artists_of(spark, titles, dictionary):
    """The act that each title names first. Its runs of words are joined with the names, so no row visits Python."""
    with open(dictionary, encoding="utf-8") as file:
        acts = [act for act in csv.DictReader(file) if act["names"] and act["artist"] != "OTHER"]
    names = {
        " ".join(re.findall(r"[^\W_]+", name.lower())): act["artist"] for act in acts for name in act["names"].split("|")
    }
    starts = ", ".join(f"('{name.split()[0]}', '{name}', '{artist}')" for name, artist in names.items() if name)
    known = spark.sql(f"SELECT * FROM VALUES {starts} AS known (word, name, artist)")
    words = F.regexp_extract_all(F.lower("text"), F.lit(r"[\p{L}\p{N}]+"), 0)
    return (
        titles.select("text", words.alias("words"))
        .select("*", F.posexplode("words").alias("at", "word"))
        .join(F.broadcast(known), "word")
        .where("startswith(array_join(slice(words, at + 1, 8), ' ') || ' ', name || ' ')")
        .groupBy("text")
        .agg(F.min_by("artist", F.col("at") * 1000 - F.length("name")).alias("artist"))
    )


def bronze(spark, dictionary, files, videos):
    """Appends the new sightings, and returns them beside their videos' state. Only new titles are matched."""
    rows = spark.read.schema(LANDING).json(files).dropDuplicates(["video_id", "fetched_at"])
    known = videos.select("video_id", "title", "artist", "first_seen", "engagement", "state")
    rows = rows.join(known, "video_id", "left").where("state IS NULL OR fetched_at > state.last_row_at").localCheckpoint()
    titles = rows.where("title IS DISTINCT FROM text").select("text").distinct()
    matches = artists_of(spark, titles, dictionary).withColumnRenamed("artist", "matched_artist")
    rows = rows.join(matches, "text", "left").withColumn("matched_artist", F.expr("coalesce(matched_artist, artist, 'OTHER')"))
    rows = rows.localCheckpoint()
    landed = [column.split()[0] for column in LANDING.split(",")]
    taken = rows.selectExpr(*landed, "matched_artist AS artist", "string(current_date()) AS ingest_date")
    save(taken, "data/bronze", "ingest_date", mode="append")
    return rows


def silver(spark, sightings, videos, is_first_run):
    sightings.createOrReplaceTempView("sightings")
    events = spark.sql(EVENTS).withColumn("event_ts", F.expr("CASE WHEN is_first THEN ts WHEN gain > 0 THEN fetched_at END"))
    events = events.localCheckpoint()
    events.createOrReplaceTempView("events")
    save(events.select(EVENT_COLUMNS), "data/silver_events", mode="append")

    touched = spark.sql(VIDEOS)
    untouched = videos.join(touched, "video_id", "left_anti")
    save(touched if is_first_run else untouched.unionByName(touched, allowMissingColumns=True), "data/videos")

    first_event, first_day, last_event = events.selectExpr(
        "least(min(event_ts), min(state.last_row_at) - 600000)", "date(timestamp_millis(min(measured_from)))", "max(event_ts)"
    ).first()
    days, is_stale = spark.sql(DAY_PARTS), f"day >= '{first_day}'"
    if not is_first_run:
        days = days.unionByName(load(spark, "data/video_daily").where(is_stale))
    sums = [F.sum(name).alias(name) for name in ("views", "likes", "comments", "engagement", "measured_share")]
    days = days.groupBy("video_id", "day", "artist", "age_days").agg(*sums, F.max("is_interpolated").alias("is_interpolated"))
    save(days, "data/video_daily", replaceWhere=is_stale)

    # Estimates, as in the original job: Spark makes them in half the time of the exact counts that we give.
    since = first_event - 3_600_000
    is_stale = f"window.start >= timestamp_millis({since})"
    windows = (
        (events if is_first_run else load(spark, "data/silver_events"))
        .where(f"event_ts >= {since}")
        .groupBy(F.window(F.timestamp_millis("event_ts"), "1 hour", "5 minutes"), "artist")
        .agg(
            F.count("*").alias("video_count"),
            F.approx_count_distinct("video_id").alias("unique_videos"),
            F.sum("gain").alias("total_engagement"),
            F.approx_count_distinct("author_id").alias("unique_authors"),
        )
        .withColumn("is_final", F.unix_millis("window.end") <= last_event - 600_000)
    )
    save(windows.where(is_stale), "data/silver", replaceWhere=is_stale)

    daily = events.groupBy(
        "artist",
        F.expr("date(timestamp_millis(coalesce(event_ts, fetched_at)))").alias("event_day"),
        F.expr("date(timestamp_millis(fetched_at))").alias("fetched_day"),
    ).agg(
        F.count("event_ts").alias("event_count"),
        F.count_if("is_first").alias("new_videos"),
        F.sum("gain").alias("total_engagement"),
        F.count("measured_from").alias("measured_intervals"),
    )
    save(daily, "data/silver_daily", mode="append")


def growth_of(spark, as_of):
    """Each artist's rates, coverage and volatility, from the videos that were measured for half of both periods."""
    days = load(spark, "data/video_daily").where(f"day > date_sub('{as_of}', 60)").withColumn("ago", F.datediff(F.lit(as_of), "day"))
    days.createOrReplaceTempView("days")
    published_ago = "coalesce(max(if(age_days = 0, ago, NULL)), 60)"
    columns = [f"{published_ago} AS published_ago"]
    for name, (first, length) in PERIODS.items():
        within = f"ago BETWEEN {first} AND {first + length - 1}"
        unpublished = f"least(greatest({first + length - 1} - {published_ago}, 0), {length})"
        columns += [f"sum(if({within}, engagement, 0)) AS {name}", f"sum(if({within}, measured_share, 0)) + {unpublished} AS {name}_days"]
    periods = days.groupBy("video_id", "artist").agg(*map(F.expr, columns)).localCheckpoint()
    periods.createOrReplaceTempView("periods")

    def compare(length):
        like = f"least(recent_{length}_days, previous_{length}_days) >= {length / 2}"
        now, before = (f"sum(if({like}, {name}_{length} / {name}_{length}_days, NULL))" for name in ("recent", "previous"))
        measured = f"sum(previous_{length})"
        coverage = f"CASE WHEN {measured} > 0 THEN sum(if({like}, previous_{length}, 0)) / {measured} WHEN any({like}) THEN 1 END"
        rate = f"CASE WHEN {coverage} < 0.5 THEN NULL WHEN {before} > 0 THEN ({now} / {before} - 1) * 100 WHEN {now} = 0 THEN 0 END"
        return F.expr(f"{rate} AS growth_rate_{length}d"), F.expr(f"{coverage} AS coverage_{length}")

    by_day = spark.sql(DISTANCES).groupBy("artist", "ago").agg(F.sum("distance").alias("distance"))
    volatility = by_day.groupBy("artist").agg(F.stddev("distance").alias("volatility"))
    new_videos = F.expr("count_if(published_ago < 14) AS new_videos")
    has_catalogue = F.expr("any(published_ago >= 14 AND least(recent_7_days, previous_7_days) >= 3.5) AS has_catalogue")
    return periods.groupBy("artist").agg(*compare(7), *compare(30), new_videos, has_catalogue).join(volatility, "artist", "left")


def gold(spark):
    daily = load(spark, "data/silver_daily")
    as_of = daily.agg(F.max("fetched_day")).first()[0]
    totals = daily.groupBy("artist").agg(
        F.sum("total_engagement").alias("total_engagement"),
        F.sum("new_videos").cast("double").alias("total_videos"),
        F.expr("max(if(measured_intervals > 0, fetched_day, NULL)) AS last_measured"),
    )
    best = load(spark, "data/silver").groupBy("artist").agg(F.max("total_engagement").alias("max_engagement"))
    features = (
        totals.join(best, "artist")
        .join(growth_of(spark, as_of), "artist", "left")
        .withColumnRenamed("coverage_7", "coverage")
        # New videos alone tell no trend of an act whose older ones were not measured.
        .withColumn("is_thin", F.expr("NOT has_catalogue AND total_videos > new_videos"))
        .withColumns({rate: F.expr(f"if(is_thin, NULL, {rate})") for rate in ("growth_rate_7d", "growth_rate_30d")})
        .selectExpr(
            "*",
            "total_engagement / total_videos AS avg_engagement",
            "growth_rate_7d - growth_rate_30d AS momentum",
            "total_engagement / sum(total_engagement) OVER () * 100 AS market_share",
            "percent_rank() OVER (ORDER BY total_engagement) AS percentile",
        )
        .selectExpr(
            "*",
            "CASE WHEN percentile >= 0.9 THEN 1 WHEN percentile >= 0.75 THEN 2 WHEN percentile >= 0.4 THEN 3 ELSE 4 END AS tier",
            """CASE WHEN coalesce(coverage, 0) < 0.5 OR is_thin THEN 'UNKNOWN' WHEN growth_rate_7d IS NULL OR growth_rate_7d > 10 THEN 'RISING'
                WHEN growth_rate_7d < -10 THEN 'FALLING' ELSE 'STEADY' END AS trend_direction""",
        )
        .drop("coverage_30", "new_videos", "has_catalogue", "is_thin")
    )
    save(features, "data/gold/features")


with delta_session() as session:
    is_new_lake = not os.path.exists("data/videos")
    stored = session.createDataFrame([], NO_VIDEOS) if is_new_lake else load(session, "data/videos").localCheckpoint()
    silver(session, bronze(session, sys.argv[1], sys.argv[2:], stored), stored, is_new_lake)
    gold(session)
