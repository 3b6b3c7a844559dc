"""A local Spark with Delta, set up for one machine."""

import os
import time
from contextlib import contextmanager

STARTED = time.perf_counter()

from pyspark.sql import SparkSession  # noqa: E402


@contextmanager
def delta_session():
    """Prints the seconds that start-up took. The defaults of 200 and 50 partitions are meant for a cluster."""
    cores = len(os.sched_getaffinity(0))
    spark = (
        SparkSession.builder.master(f"local[{cores}]")
        .config("spark.driver.memory", "2g")
        .config("spark.driver.extraClassPath", os.environ["DELTA_CLASSPATH"])
        .config("spark.driver.extraJavaOptions", "-XX:+UseParallelGC")
        .config("spark.sql.extensions", "io.delta.sql.DeltaSparkSessionExtension")
        .config("spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog")
        .config("spark.sql.shuffle.partitions", cores)
        .config("spark.databricks.delta.snapshotPartitions", 1)
        .config("spark.sql.session.timeZone", "UTC")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.log.level", "ERROR")
        .getOrCreate()
    )
    print(f"startup_seconds={time.perf_counter() - STARTED}", flush=True)
    try:
        yield spark
    finally:
        spark.stop()


def save(frame, path, *partition_by, mode="overwrite", **options):
    frame.write.format("delta").mode(mode).options(**options).partitionBy(*partition_by).save(os.path.abspath(path))


def load(spark, path):
    return spark.read.format("delta").load(os.path.abspath(path))
