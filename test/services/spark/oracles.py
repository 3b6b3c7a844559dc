"""Spark's own answers, written as Parquet. Usage: oracles.py TASKS_JSON"""

import json
import os
import shutil
import sys

from pyspark.sql import SparkSession, Window
from pyspark.sql import functions as F

with open(sys.argv[1], encoding="utf-8") as file:
    tasks = json.load(file)
out = tasks["out"]

spark = (
    SparkSession.builder.master("local[2]")
    .config("spark.driver.extraClassPath", os.environ["DELTA_CLASSPATH"])
    .config(map=tasks["settings"])
    .config("spark.sql.extensions", "io.delta.sql.DeltaSparkSessionExtension")
    .config("spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog")
    .config("spark.sql.warehouse.dir", f"{out}/warehouse")
    .config("spark.sql.shuffle.partitions", 1)
    .config("spark.databricks.delta.snapshotPartitions", 1)
    .config("spark.sql.adaptive.enabled", False)
    .config("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.ui.enabled", False)
    .getOrCreate()
)


def table(name):
    return spark.read.format("delta").load(tasks["tables"][name])


def windows(events):
    return events.groupBy(F.window("event_time", "1 hour", "5 minutes"), "artist").agg(
        F.count("*").alias("video_count"),
        F.size(F.collect_set("video_id")).alias("unique_videos"),
        F.sum("gain").alias("total_engagement"),
        F.size(F.collect_set("author_id")).alias("unique_authors"),
    )


def streamed_windows(batches):
    """Each window as it last stood, when the files arrive one at a time behind a watermark."""
    incoming = f"{out}/incoming"
    os.makedirs(incoming)
    schema = "video_id STRING, author_id STRING, text STRING, ts LONG, engagement_score DOUBLE"
    events = spark.readStream.schema(schema).json(incoming)
    events = events.selectExpr("*", "text AS artist", "engagement_score AS gain", "timestamp_millis(ts) AS event_time")
    counted = windows(events.withWatermark("event_time", "10 minutes"))
    latest = {}

    def keep(rows, _):
        latest.update({(row.window, row.artist): row for row in rows.selectExpr(*as_numbers).collect()})

    query = counted.writeStream.outputMode("update").option("checkpointLocation", f"{out}/progress").foreachBatch(keep).start()
    for batch in batches:
        os.rename(shutil.copy(batch, f"{out}/arriving"), f"{incoming}/{os.path.basename(batch)}")
        query.processAllAvailable()
    query.stop()
    return [row.asDict() for _, row in sorted(latest.items())]


as_numbers = ["unix_millis(window.start) AS window", "* EXCEPT (window)"]

for name in tasks["tables"]:
    table(name).write.parquet(f"{out}/{name}")
table("spark/silver").where(tasks["filter"]).write.parquet(f"{out}/filtered")

events = table("duckdb/silver_events").where("event_ts IS NOT NULL")
windows(events.withColumn("event_time", F.timestamp_millis("event_ts"))).write.parquet(f"{out}/windows")
ranks = table("duckdb/gold").select("artist", F.percent_rank().over(Window.orderBy("total_engagement")))
ranks.write.parquet(f"{out}/ranks")
print(json.dumps(streamed_windows(tasks["batches"])))
