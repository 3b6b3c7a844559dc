"""Rentals and returns from station snapshots in PySpark. Usage: bicycle.py NDJSON_FILE"""

import sys

from session import delta_session, load, save

from pyspark.sql import Window
from pyspark.sql import functions as F

FIELDS = ["STT_ID", "STT_NM", "TOT_RACK_CNT", "TOT_PRK_CNT", "STT_LTTD", "STT_LGTD", "CRT_DTTM"]
MAX_GAP_SECONDS = 600


def snapshots(messages):
    station = Window.partitionBy("stt_id").orderBy("crt_ts")
    return (
        messages.selectExpr(
            "STT_ID AS stt_id",
            "STT_NM AS stt_nm",
            "int(TOT_RACK_CNT) AS tot_rack_cnt",
            "int(TOT_PRK_CNT) AS tot_prk_cnt",
            "double(STT_LTTD) AS stt_lttd",
            "double(STT_LGTD) AS stt_lgtd",
            "CRT_DTTM AS crt_dttm",
            "timestamp(CRT_DTTM) - INTERVAL 9 HOURS AS crt_ts",
        )
        .withColumn("gap", F.unix_seconds("crt_ts") - F.unix_seconds(F.lag("crt_ts").over(station)))
        .where("gap IS NULL OR gap > 0")
        .withColumn("diff", F.when(F.col("gap") <= MAX_GAP_SECONDS, F.col("tot_prk_cnt") - F.lag("tot_prk_cnt").over(station)))
        .selectExpr(
            "* EXCEPT (gap, diff)",
            "greatest(-diff, 0) AS rent_cnt",
            "greatest(diff, 0) AS return_cnt",
            "tot_prk_cnt AS lst_prk_cnt",
            "if(diff IS NULL, 'baseline', 'diff') AS basis",
            "replace(left(crt_dttm, 10), '-', '') AS ymd",
            "substr(crt_dttm, 12, 2) AS hh",
        )
    )


def hourly(rows):
    return rows.groupBy("ymd", "hh", "stt_id").agg(
        F.sum("rent_cnt").alias("rent_cnt"),
        F.sum("return_cnt").alias("return_cnt"),
        F.count("*").alias("snapshots"),
        F.count_if(F.col("lst_prk_cnt") == 0).alias("empty_snapshots"),
        F.avg("lst_prk_cnt").alias("avg_prk_cnt"),
        *[F.max_by(name, "crt_ts").alias(name) for name in ["stt_nm", "lst_prk_cnt", "stt_lttd", "stt_lgtd"]],
    )


with delta_session() as spark:
    schema = ", ".join(f"{name} STRING" for name in FIELDS)
    save(snapshots(spark.read.schema(schema).json(sys.argv[1])), "data/bicycle/snapshots", "ymd", "hh")
    save(hourly(load(spark, "data/bicycle/snapshots")), "data/bicycle/hourly", "ymd")
