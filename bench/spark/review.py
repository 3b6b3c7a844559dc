"""Reviews cleaned, flagged and totalled in PySpark. Usage: review.py NDJSON_FILE"""

import sys

from session import delta_session, load, save

from pyspark.sql import Window
from pyspark.sql import functions as F

MESSAGE = """job_id STRING, review_id STRING, product_code STRING, title STRING, tag STRING, review_count STRING,
    sales_price STRING, final_price STRING, review_rating STRING, review_date STRING, review_content STRING,
    review_keywords MAP<STRING, STRING>, review_help_cnt STRING, crawled_at STRING"""


def cleaned(messages):
    typed = messages.selectExpr(
        "job_id", "review_id", "product_code AS product_id", "title", "tag", "crawled_at",
        *[f"try_cast({name} AS LONG) AS {name}" for name in ["review_count", "sales_price", "final_price"]],
        "try_cast(review_help_cnt AS LONG) AS review_help_count",
        "try_cast(review_rating AS DOUBLE) AS rating",
        "try_cast(replace(review_date, '.', '-') AS DATE) AS review_date",
        "review_content AS review_text",
        "review_keywords AS keywords",
    )
    copy = F.row_number().over(Window.partitionBy("job_id", "review_id").orderBy("crawled_at"))
    typed = typed.withColumn("copy", copy).where("copy = 1").drop("copy")
    flags = {
        "letters": "replace(coalesce(review_text, ''), ' ', '')",
        "clean_text": "trim(regexp_replace(review_text, '[^가-힣a-zA-Z0-9 ]+', ''))",
        "is_coupang_trial": "int(contains(letters, '쿠팡체험단'))",
        "is_empty_review": "int(letters IN ('', '등록된리뷰내용이없습니다'))",
        "is_valid_rating": "int(coalesce(rating BETWEEN 0 AND 5, false))",
        "is_valid_date": "int(review_date IS NOT NULL)",
        "has_content": "1 - is_empty_review",
        "is_valid": "is_valid_rating * is_valid_date * has_content",
        "invalid_reason": """array_compact(array(if(is_valid_rating = 0, 'invalid_rating', NULL),
            if(is_valid_date = 0, 'invalid_date', NULL), if(is_empty_review = 1, 'empty_review', NULL)))""",
        **{part: f"{part}(review_date)" for part in ["year", "month", "day", "quarter"]},
        "yyyymm": "date_format(review_date, 'yyyyMM')",
        "yyyymmdd": "date_format(review_date, 'yyyyMMdd')",
        "weekday": "date_format(review_date, 'EEE')",
        "review_timestamp": "timestamp(review_date)",
        "week_of_year": "weekofyear(review_date)",
        "text_length": "length(review_text)",
        "word_count": "size(array_remove(split(review_text, ' '), ''))",
        "sentence_count": "size(array_remove(split(letters, '[.!?]'), ''))",
        "avg_word_length": "coalesce(try_divide(length(letters), word_count), 0)",
    }
    return typed.selectExpr("*", *[f"{sql} AS {name}" for name, sql in flags.items()]).drop("letters")


def totals(reviews):
    stars = ", ".join(f"'{n}', count_if(is_valid = 1 AND round(rating) = {n})" for n in range(6))
    measures = {
        "total_reviews": "count(*)",
        "valid_reviews": "sum(is_valid)",
        "invalid_reviews": "sum(1 - is_valid)",
        "empty_reviews": "sum(is_empty_review)",
        "invalid_ratings": "sum(1 - is_valid_rating)",
        "invalid_dates": "sum(1 - is_valid_date)",
        "trial_reviews": "sum(is_coupang_trial)",
        "avg_rating": "avg(if(is_valid = 1, rating, NULL))",
        "avg_rating_without_trial": "avg(if(is_valid = 1 AND is_coupang_trial = 0, rating, NULL))",
        "rating_distribution": f"map({stars})",
    }
    tags = (
        reviews.where("is_valid = 1")
        .select("job_id", F.explode("keywords").alias("keyword", "tag"))
        .groupBy("job_id", "keyword", "tag")
        .count()
        .withColumn("share", F.col("count") / F.sum("count").over(Window.partitionBy("job_id", "keyword")))
        .groupBy("job_id")
        .agg(F.sort_array(F.collect_list(F.struct("keyword", "tag", "count", "share"))).alias("keyword_tags"))
    )
    counts = reviews.groupBy("job_id").agg(*[F.expr(sql).alias(name) for name, sql in measures.items()])
    return counts.join(tags, "job_id", "left")


with delta_session() as spark:
    save(cleaned(spark.read.schema(MESSAGE).json(sys.argv[1])), "data/review/reviews")
    save(totals(load(spark, "data/review/reviews")), "data/review/jobs")
