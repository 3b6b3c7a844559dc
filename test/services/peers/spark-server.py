"""Keeps a Spark driver running, for the Spark Connect plugin inside it."""

import signal

from pyspark.sql import SparkSession

SparkSession.builder.getOrCreate()
print("Spark Connect server started", flush=True)
signal.pause()
