"""The original job's two models in Spark ML, on the rows and split of tier_rows.csv."""

import json
import os
import sys
import time

started = time.perf_counter()

from pyspark.ml.classification import LogisticRegression, RandomForestClassifier
from pyspark.ml.evaluation import MulticlassClassificationEvaluator
from pyspark.ml.feature import VectorAssembler
from pyspark.sql import SparkSession

cores = len(os.sched_getaffinity(0))
spark = (
    SparkSession.builder.master(f"local[{cores}]")
    .config("spark.driver.memory", "4g")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.sql.shuffle.partitions", cores)
    .config("spark.ui.enabled", False)
    .getOrCreate()
)
result = {"startup_seconds": time.perf_counter() - started}

rows = spark.read.csv(sys.argv[1], header=True, inferSchema=True)
features = rows.columns[rows.columns.index("total_engagement") : rows.columns.index("volatility") + 1]
# A column with no value at all, such as a month's growth on chart data, is inferred as text.
rows = rows.withColumns({name: rows[name].cast("double") for name in features}).fillna(0)
data = VectorAssembler(inputCols=features, outputCol="features").transform(rows)
data = data.select("features", "split", (data.tier - 1).cast("double").alias("label")).repartition(cores).cache()
train, test = data.where("split = 'train'"), data.where("split = 'test'")

learners = {
    "LogisticRegression": LogisticRegression(maxIter=120, regParam=0.01, family="multinomial"),
    "RandomForest": RandomForestClassifier(numTrees=250, maxDepth=12, seed=42),
}
for name, learner in learners.items():
    predicted = learner.fit(train).transform(test).select("label", "prediction").cache()
    result[name] = {
        metric: MulticlassClassificationEvaluator(metricName=metric).evaluate(predicted) for metric in ("accuracy", "f1")
    }
print(json.dumps(result))
