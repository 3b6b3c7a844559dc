"""The price mart of car parts in PySpark. Usage: parts.py RAW_FOLDER DAY SPELLINGS_CSV

SPELLINGS_CSV gives the car for each spelling, so this job does no matching of its own.
"""

import sys
from functools import reduce

from session import delta_session, load, save

from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

STORE_COLUMNS = "extracted_at STRING, category STRING, title STRING, price STRING, name STRING, number STRING, cars STRING"
# In order of trust: the columns, and what separates two cars.
SHOPS = {
    "partsro": (STORE_COLUMNS, " / "),
    "hyunki_store": (STORE_COLUMNS, ", "),
    "hyunki_market": ("extracted_at STRING, name STRING, number STRING, price STRING, cars STRING", r"(?<=\)) "),
}
NUMBER_IN_NAME = r" \(([0-9A-Z]{10})\)$"


def cleaned(spark, raw, day, source):
    schema, separator = SHOPS[source]
    rows = spark.read.csv(f"{raw}/{source}/final/dt={day}/*/*.csv", schema, header=True, escape='"')
    # A retry lists some parts again, so a row counts as often as it stands in any one file.
    listing = ["name", "number", "price", "cars"]
    copy = F.row_number().over(Window.partitionBy(*listing, "file").orderBy("name"))
    rows = rows.select(*listing, F.col("_metadata.file_path").alias("file")).repartition(*listing)
    rows = rows.withColumn("copy", copy).drop("file").distinct()

    def found(column, pattern):
        return F.nullif(F.regexp_extract(column, pattern, 1), F.lit(""))

    number = F.coalesce(found("name", NUMBER_IN_NAME), found("number", r"단종되어 (\w+)"), found("number", r"^([0-9A-Z-]+)"))
    pieces = F.coalesce(found("number", r"x(\d+)$").cast("int"), F.lit(1))
    won = F.replace(found("price", r"([\d,]+)원$"), F.lit(","), F.lit("")).cast("int")
    cell = F.coalesce(F.regexp_replace("cars", r"^\[차종 및 연식\] ", ""), F.lit("전차종"))
    return rows.where(F.col("name").isNotNull() & number.isNotNull()).select(
        F.replace(number, F.lit("-"), F.lit("")).alias("part_no"),
        F.regexp_replace("name", NUMBER_IN_NAME, "").alias("name"),
        F.nullif(F.round(won / pieces).cast("int"), F.lit(0)).alias("price"),
        F.explode(F.array_distinct(F.split(F.replace(cell, F.lit("전차종"), F.lit("all")), separator))).alias("car_type_raw"),
        F.lit(source).alias("source"),
    )


def canonical_names(normalized):
    trust = F.array_position(F.array(*map(F.lit, SHOPS)), F.col("source"))
    names = normalized.groupBy("part_no", "car_type", trust.alias("trust"), "name").agg(
        F.count("*").alias("listings"), F.min("price").alias("min_price"), F.max("price").alias("max_price")
    )
    return names.groupBy("part_no", "car_type").agg(
        F.min_by("name", F.struct("trust", -F.col("listings"), "name")).alias("canonical_name"),
        F.min("min_price").alias("min_price"),
        F.max("max_price").alias("max_price"),
    )


def build(spark, raw, day, spellings):
    dt = F.lit(day).cast("date")
    shops = []
    for source in SHOPS:
        rows, path = cleaned(spark, raw, day, source), f"data/parts/clean/{source}/dt={day}"
        rows.write.parquet(path)
        shops.append(spark.read.schema(rows.schema).parquet(path))

    cars = spark.read.csv(spellings, "car_type_raw STRING, car_type STRING", header=True, escape='"')
    normalized = reduce(DataFrame.union, shops).join(F.broadcast(cars), "car_type_raw")
    save(normalized.withColumn("dt", dt), "data/parts/tables/normalized", "dt")

    names = canonical_names(load(spark, "data/parts/tables/normalized")).localCheckpoint()
    names.drop("min_price", "max_price").write.parquet(f"data/parts/mart/canonical_names/dt={day}")
    summary = names.groupBy(F.col("canonical_name").alias("part_official_name"), "car_type").agg(
        F.min("min_price").alias("min_price"), F.max("max_price").alias("max_price")
    )
    summary = summary.withColumn("extracted_at", dt).localCheckpoint()
    save(summary.withColumn("dt", dt), "data/parts/tables/summary", "dt")
    summary.coalesce(1).write.csv(f"data/parts/mart/name_price_summary/dt={day}", header=True)


with delta_session() as session:
    build(session, *sys.argv[1:])
