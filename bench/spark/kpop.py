"""Landing to gold in PySpark. Usage: kpop.py ARTISTS_CSV LANDING_FILE..."""

import csv
import os
import re
import sys

from session import delta_session, load, save

from pyspark.sql import Window
from pyspark.sql import functions as F

LANDING = """post_id STRING, text STRING, lang STRING, ts LONG, author_id STRING, video_id STRING, source STRING,
    channel_title STRING, fetched_at LONG, view_count LONG, like_count LONG, comment_count LONG"""
KEY = ["video_id", "view_count", "like_count", "comment_count"]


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


def bronze(spark, dictionary, files):
    """Appends the new sightings, and returns them."""
    first = F.row_number().over(Window.partitionBy(*KEY).orderBy("fetched_at"))
    fresh = spark.read.schema(LANDING).json(files).withColumn("copy", first).where("copy = 1").drop("copy")
    if os.path.exists("data/bronze"):
        recent = load(spark, "data/bronze").where("ingest_date >= date_sub(current_date(), 7)")
        fresh = fresh.join(recent.select(*KEY), KEY, "left_anti")
    fresh = fresh.localCheckpoint()
    matched = fresh.join(artists_of(spark, fresh.select("text").distinct(), dictionary), "text", "left")
    rows = matched.fillna({"artist": "OTHER"}).withColumn("ingest_date", F.current_date())
    save(rows, "data/bronze", "ingest_date", mode="append")
    return fresh


def events_of(sightings):
    """What each sighting adds to its video's score, and when."""
    video = Window.partitionBy("video_id").orderBy("fetched_at", "view_count")
    so_far = video.rowsBetween(Window.unboundedPreceding, 0)
    score = F.max(F.expr("double(view_count + 10 * like_count + 20 * comment_count)")).over(so_far)
    return (
        sightings.withColumns({"score": score, "artist": F.first("artist").over(so_far)})
        .withColumn("before", F.lag("score").over(video))
        .where("before IS NULL OR score > before")
        .selectExpr(
            "video_id",
            "artist",
            "author_id",
            "before IS NULL AS is_first",
            "score - coalesce(before, 0) AS gain",
            "timestamp_millis(if(before IS NULL, ts, fetched_at)) AS event_time",
            "date(timestamp_millis(fetched_at)) AS fetched_day",
        )
    )


def silver(spark, fresh):
    """Computes the months that the new sightings reach."""
    events = events_of(load(spark, "data/bronze")).localCheckpoint()
    since = "1970-01"
    if os.path.exists("data/silver"):
        touched = events.join(fresh.select("video_id"), "video_id", "left_semi")
        since = touched.selectExpr("date_format(min(event_time) - INTERVAL 1 HOUR, 'yyyy-MM')").first()[0]
    events = events.where(f"event_time >= '{since}-01'")
    changed = f"month >= '{since}'"

    # Estimates, as in the original job: Spark makes them in half the time of the exact counts that we give.
    windows = (
        events.groupBy(F.window("event_time", "1 hour", "5 minutes"), "artist")
        .agg(
            F.count("*").alias("video_count"),
            F.approx_count_distinct("video_id").alias("unique_videos"),
            F.sum("gain").alias("total_engagement"),
            F.approx_count_distinct("author_id").alias("unique_authors"),
        )
        .withColumn("month", F.date_format("window.start", "yyyy-MM"))
    )
    save(windows.where(changed), "data/silver", "month", replaceWhere=changed)

    daily = events.groupBy("artist", F.to_date("event_time").alias("event_day"), "fetched_day").agg(
        F.count_if("is_first").alias("new_videos"),
        F.sum("gain").alias("total_engagement"),
        F.hll_sketch_agg("author_id", 14).alias("channels"),
    )
    daily = daily.withColumn("month", F.date_format("event_day", "yyyy-MM"))
    save(daily, "data/silver_daily", "month", replaceWhere=changed)


def gold(spark):
    daily = load(spark, "data/silver_daily")
    as_of = daily.agg(F.max("fetched_day")).first()[0]
    days = daily.groupBy("artist", F.datediff(F.lit(as_of), "event_day").alias("age")).agg(
        F.sum("new_videos").alias("videos"),
        F.sum("total_engagement").alias("engagement"),
        F.hll_union_agg("channels").alias("channels"),
    )

    def within(first, last, value="engagement"):
        return F.expr(f"sum(if(age BETWEEN {first} AND {last}, {value}, 0))")

    def growth(length):
        recent, previous = within(0, length - 1), within(length, 2 * length - 1)
        return F.when(previous > 0, (recent - previous) * 100 / previous).when(recent == 0, 0)

    variance = (within(0, 29, "engagement * engagement") - within(0, 29) ** 2 / 30) / 29
    best = load(spark, "data/silver").groupBy("artist").agg(F.max("total_engagement").alias("max_engagement"))
    features = (
        days.groupBy("artist")
        .agg(
            F.sum("engagement").alias("total_engagement"),
            F.sum("videos").cast("double").alias("total_videos"),
            F.hll_sketch_estimate(F.hll_union_agg("channels")).alias("unique_viewers_est"),
            growth(7).alias("growth_rate_7d"),
            growth(30).alias("growth_rate_30d"),
            F.sqrt(variance).alias("volatility"),
        )
        .join(best, "artist")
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
            """CASE WHEN growth_rate_7d IS NULL OR growth_rate_7d > 10 THEN 'RISING'
                WHEN growth_rate_7d < -10 THEN 'FALLING' ELSE 'STEADY' END AS trend_direction""",
        )
    )
    save(features, "data/gold/features")


with delta_session() as session:
    silver(session, bronze(session, sys.argv[1], sys.argv[2:]))
    gold(session)
