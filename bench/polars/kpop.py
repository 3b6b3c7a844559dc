"""One day's fetch, from landing to gold, in Polars and delta-rs. Usage: kpop.py ARTISTS_CSV LANDING_FILE

It goes on from a lake that has our tables, and takes only rows that are later than all stored ones.
"""

import csv
import hashlib
import re
import sys
from datetime import datetime, timedelta, timezone

import polars as pl
from deltalake import DeltaTable, write_deltalake

DAY, WINDOW, SLIDE, WATERMARK = 86_400_000, 3_600_000, 300_000, 600_000
COUNTERS = {"view_count": "views", "like_count": "likes", "comment_count": "comments"}
WEIGHTS = {"views": 1.0, "likes": 10.0, "comments": 20.0}
KINDS = {"teaser": "teaser", "dance practice": "dance_practice", "직캠": "fancam", "audio": "audio", "mv": "mv"}
col = pl.col
tables = {}


def table(name):
    if name not in tables:
        tables[name] = DeltaTable(f"data/{name}")
    return tables[name]


def scan(name, column=None, since=None):
    """Only the files whose statistics reach `since`."""
    files = pl.DataFrame(table(name).get_add_actions(flatten=True))
    if column:
        files = files.filter(col(f"max.{column}").is_null() | (col(f"max.{column}") >= since))
    rows = pl.scan_parquet([f"data/{name}/{path}" for path in files["path"]], hive_partitioning=False)
    return rows.filter(col(column) >= since) if column else rows


def write(name, rows, mode="append", predicate=None):
    schema = pl.Schema(table(name).schema().to_arrow())
    typed = rows.select((col(field) if field in rows else pl.lit(None)).cast(kind).alias(field) for field, kind in schema.items())
    write_deltalake(table(name), typed.rechunk(), mode=mode, predicate=predicate)


def instant(milliseconds):
    return milliseconds.cast(pl.Datetime("ms", "UTC"))


def date_of(milliseconds):
    return (milliseconds // DAY).cast(pl.Int32).cast(pl.Date)


def weighted(template):
    return pl.sum_horizontal(col(template.format(name)) * weight for name, weight in WEIGHTS.items())


def match(titles, dictionary):
    """The act whose name starts the title, and the kind that a word of it names."""
    with open(dictionary, encoding="utf-8") as file:
        names = {name.lower(): act["artist"] for act in csv.DictReader(file) for name in act["names"].split("|") if name}
    return pl.DataFrame(
        [
            (title, names.get(re.split(r" '", title)[0].lower(), "OTHER"), next((kind for word, kind in KINDS.items() if word in title.lower()), "other"))
            for title in titles
        ],
        schema={"text": pl.String, "new_artist": pl.String, "new_kind": pl.String},
        orient="row",
    )


def bronze(path, dictionary, videos):
    """Appends the sightings, and returns them beside their videos' state. Only new titles are matched."""
    known = videos.select("video_id", "title", "artist", "kind", "is_official", "first_seen", "published_at", "engagement", col("state").struct.unnest())
    rows = pl.read_ndjson(path).unique("video_id").join(known, on="video_id", how="left")
    rows = rows.filter(col("last_row_at").is_null() | (col("fetched_at") > col("last_row_at")))
    matches = match(rows.filter(col("title").ne_missing(col("text")))["text"].unique(), dictionary)
    now = datetime.now(timezone.utc)
    rows = rows.join(matches, on="text", how="left").with_columns(
        artist=pl.coalesce("artist", "new_artist"),
        kind=pl.coalesce("new_kind", "kind"),
        is_official=col("is_official").fill_null(False),
        ingest_date=pl.lit(f"{now:%F}"),
        ingested_at=pl.lit(int(now.timestamp() * 1000)),
        landing_file=pl.lit(path),
    )
    write("bronze", rows)
    return rows


def events_of(rows):
    is_new, start = col("last_row_at").is_null(), pl.coalesce("point_at", "ts")
    is_measured = (col("fetched_at") - start <= 8 * DAY) & (col("view_count") >= col("point_views").fill_null(0))
    return (
        rows.lazy()
        .with_columns(
            *(pl.max_horizontal(count, f"max_{name}").alias(f"max_{name}") for count, name in COUNTERS.items()),
            *(
                pl.when(is_measured).then((col(count) - col(f"point_{name}").fill_null(0)).clip(0)).alias(f"{name}_gained")
                for count, name in COUNTERS.items()
            ),
            measured_from=pl.when(is_measured).then(start),
            is_first=is_new,
            published_ts="ts",
            matched_artist="artist",
            matched_kind="kind",
            has_counters=True,
            is_measuring_point=True,
            is_expired=False,
        )
        .with_columns(score=weighted("max_{}"), engagement_gained=pl.when(is_measured).then(weighted("{}_gained")))
        .with_columns(gain=col("score") - col("engagement").fill_null(0))
        .with_columns(event_ts=pl.when(is_new).then("ts").when(col("gain") > 0).then("fetched_at"))
        .collect()
    )


def update_videos(videos, events):
    state = {field.name: col(field.name) for field in videos.schema["state"].fields}
    state |= {f"point_{name}": col(count) for count, name in COUNTERS.items()}
    state |= {name: col("fetched_at") for name in ("last_row_at", "point_at", "described_at")}
    state |= {name: pl.lit(True) for name in ("is_matched", "had_counts", "had_title")} | {"title_artist": col("artist")}
    touched = events.with_columns(
        title="text",
        channel_id="author_id",
        published_at=instant(col("ts")),
        first_seen=pl.coalesce("first_seen", instant(col("fetched_at")).dt.cast_time_unit("us")),
        last_seen=instant(col("fetched_at")),
        engagement="score",
        state=pl.struct(**state),
    )
    touched = touched.select((col(name) if name in touched else pl.lit(None)).cast(kind).alias(name) for name, kind in videos.schema.items())
    updated = pl.concat([videos.join(touched, on="video_id", how="anti"), touched])
    write("videos", updated, "overwrite")
    return updated


def update_video_daily(events):
    """Cuts each interval at midnight, and adds the parts to the days that are already there."""
    start, end, published = col("measured_from"), col("fetched_at"), col("ts")
    part_start, part_end = pl.max_horizontal(start, col("n") * DAY), pl.min_horizontal(end, (col("n") + 1) * DAY)

    def curve(time):
        return pl.when(start - published < 30 * DAY).then(((time - published) / DAY + 0.1) ** 0.2).otherwise(time - start)

    share = (curve(part_end) - curve(part_start)) / (curve(end) - curve(start))
    gains = [*WEIGHTS, "engagement"]
    parts = (
        events.lazy()
        .filter(start.is_not_null())
        .with_columns(n=pl.int_ranges(start // DAY, (end - 1) // DAY + 1))
        .explode("n")
        .with_columns(share=share)
        .select(
            "video_id",
            date_of(col("n") * DAY).alias("day"),
            "artist",
            (col("n") - published // DAY).cast(pl.Int32).alias("age_days"),
            *((col(f"{name}_gained") * col("share")).alias(name) for name in gains),
            measured_share=(part_end - pl.when(start == published).then(col("n") * DAY).otherwise(part_start)) / DAY,
            is_interpolated=end - start > 1.5 * DAY,
        )
        .collect()
    )
    first = parts["day"].min()
    days = (
        pl.concat([scan("video_daily", "day", first), parts.lazy()])
        .group_by("video_id", "day")
        .agg(col("artist", "age_days").first(), col(*gains, "measured_share").sum(), col("is_interpolated").any())
    )
    write("video_daily", days.collect(), "overwrite", f"day >= '{first}'")


def update_windows(events, last_fetch):
    """From the earliest new event on, or from the windows that were not final."""
    since = (min(events["event_ts"].min(), last_fetch - WATERMARK) - WINDOW) // SLIDE * SLIDE
    windows = (
        scan("silver_events", "event_ts", since)
        .select("artist", "video_id", "author_id", "gain", start=pl.int_ranges(((col("event_ts") - WINDOW) // SLIDE + 1) * SLIDE, col("event_ts") + 1, SLIDE))
        .explode("start")
        .filter(col("start") >= since)
        .group_by("artist", "start")
        .agg(video_count=pl.len(), unique_videos=col("video_id").n_unique(), total_engagement=col("gain").sum(), unique_authors=col("author_id").n_unique())
        .with_columns(
            window=pl.struct(start=instant(col("start")), end=instant(col("start") + WINDOW)),
            is_final=col("start") + WINDOW <= events["event_ts"].max() - WATERMARK,
        )
    )
    first = datetime.fromtimestamp(since / 1000, timezone.utc).isoformat()
    write("silver", windows.collect(), "overwrite", f"get_field(\"window\", 'start') >= '{first}'")


def register_of(channel):
    digest = hashlib.md5(channel.encode()).hexdigest()
    rank_bits = int(digest[4:12], 16) | 2**31
    return int(digest[:4], 16) // 4 * 64 + (rank_bits & -rank_bits).bit_length()


def append_daily(events):
    registers = {channel: register_of(channel) for channel in events["author_id"].unique()}
    daily = events.group_by("artist", event_day=date_of(pl.coalesce("event_ts", "fetched_at")), fetched_day=date_of(col("fetched_at"))).agg(
        event_count=col("event_ts").count(),
        new_videos=col("is_first").sum(),
        total_engagement=col("gain").sum(),
        channel_sketch=col("author_id").filter(col("event_ts").is_not_null()).unique().replace_strict(registers, return_dtype=pl.Int32).sort(),
        counter_rows=pl.len(),
        measured_intervals=col("measured_from").count(),
        single_engagement=pl.lit(0.0),
    )
    write("silver_daily", daily)


def growth_of(videos, as_of):
    """Each artist's rates, coverage and volatility, from the videos that were measured for half of both periods."""
    ago = (pl.lit(as_of) - col("day")).dt.total_days()
    days = scan("video_daily", "day", as_of - timedelta(59)).select("video_id", "artist", "engagement", "measured_share", "age_days", ago=ago)
    periods = {"recent_7": (0, 7), "previous_7": (7, 7), "recent_30": (0, 30), "previous_30": (30, 30)}
    starts_ago = pl.when(col("ago") < 7).then(0).when(col("ago") < 14).then(7).when(col("ago") < 30).then(14).otherwise(30)
    stretches = days.group_by("video_id", ago=starts_ago).agg(col("engagement", "measured_share").sum())
    published = days.filter(col("age_days") == 0).select("video_id", published_ago="ago")
    per_video = (
        stretches.group_by("video_id")
        .agg(
            (col(source) * col("ago").is_between(first, first + length - 1)).sum().alias(f"{name}{suffix}")
            for name, (first, length) in periods.items()
            for source, suffix in (("engagement", ""), ("measured_share", "_days"))
        )
        .join(published, on="video_id", how="left")
        .join(videos.lazy().select("video_id", "artist"), on="video_id")
        .with_columns(
            col(f"{name}_days") + (first + length - 1 - col("published_ago").fill_null(60)).clip(0, length)
            for name, (first, length) in periods.items()
        )
        .with_columns(mean=col("recent_30") / col("recent_30_days"))
        .cache()
    )

    def compare(length):
        recent, previous = col(f"recent_{length}"), col(f"previous_{length}")
        recent_days, previous_days = col(f"recent_{length}_days"), col(f"previous_{length}_days")
        like = pl.min_horizontal(recent_days, previous_days) >= length / 2
        coverage = pl.when(previous.sum() > 0).then(previous.filter(like).sum() / previous.sum()).when(like.any()).then(1.0)
        now, before = (recent / recent_days).filter(like).sum(), (previous / previous_days).filter(like).sum()
        rate = pl.when(coverage < 0.5).then(None).when(before > 0).then((now / before - 1) * 100).when(like.any() & (now == 0)).then(0.0)
        return rate.alias(f"growth_rate_{length}d"), coverage.alias(f"coverage_{length}")

    measured = days.filter((col("ago") < 30) & (col("measured_share") >= 0.5)).join(per_video.select("video_id", "mean"), on="video_id")
    unpublished = per_video.filter(col("published_ago") < 29).with_columns(ago=pl.int_ranges(col("published_ago") + 1, 30)).explode("ago")
    distances = pl.concat(
        [
            measured.select("artist", "ago", distance=col("engagement") / col("measured_share") - col("mean")),
            unpublished.select("artist", "ago", distance=-col("mean")),
        ]
    )
    volatility = distances.group_by("artist", "ago").agg(col("distance").sum()).group_by("artist").agg(volatility=col("distance").std())
    return per_video.group_by("artist").agg(*compare(7), *compare(30)).join(volatility, on="artist", how="left")


def gold(videos, as_of):
    total, rate, percentile = col("total_engagement"), col("growth_rate_7d"), col("percentile")
    totals = scan("silver_daily").group_by("artist").agg(
        total.sum(),
        total_videos=col("new_videos").sum(),
        last_measured=col("fetched_day").filter(col("measured_intervals") > 0).max(),
        buckets=(col("channel_sketch").explode().drop_nulls() // 64).n_unique(),
    )
    features = (
        totals.join(scan("silver").group_by("artist").agg(max_engagement=total.max()), on="artist")
        .join(growth_of(videos, as_of), on="artist", how="left")
        .with_columns(
            name="artist",
            coverage="coverage_7",
            unique_viewers_est=-(2**14) * (1 - col("buckets") / 2**14).log(),
            avg_engagement=total / col("total_videos"),
            momentum=rate - col("growth_rate_30d"),
            market_share=total / total.sum() * 100,
            percentile=(total.rank("min") - 1) / (pl.len() - 1),
        )
        .with_columns(
            tier=pl.when(percentile >= 0.9).then(1).when(percentile >= 0.75).then(2).when(percentile >= 0.4).then(3).otherwise(4),
            trend_direction=pl.when(col("coverage").fill_null(0) < 0.5).then(pl.lit("UNKNOWN"))
            .when(rate.is_null() | (rate > 10)).then(pl.lit("RISING"))
            .when(rate < -10).then(pl.lit("FALLING"))
            .otherwise(pl.lit("STEADY")),
        )
    )
    write("gold/features", features.collect(), "overwrite")


def main(dictionary, path):
    videos = scan("videos").collect()
    events = events_of(bronze(path, dictionary, videos))
    write("silver_events", events)
    update_video_daily(events)
    update_windows(events, videos["last_seen"].dt.epoch("ms").max())
    append_daily(events)
    videos = update_videos(videos, events)
    gold(videos, videos["last_seen"].max().date())


main(*sys.argv[1:])
