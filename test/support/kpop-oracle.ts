// The K-POP rules in the plainest code, sharing nothing with the product: loops over rows, and a copy per window.

const day = 86_400_000;
const counters = ['view_count', 'like_count', 'comment_count'];
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const distinct = (values: unknown[]) => new Set(values.filter((value) => value != null)).size;

function groups<Row>(rows: Row[], keyOf: (row: Row) => string) {
  const grouped = new Map<string, Row[]>();
  for (const row of rows) grouped.set(keyOf(row), [...(grouped.get(keyOf(row)) ?? []), row]);
  return [...grouped.values()];
}

/** Rows need `artist`, and a `fetched_at` that is unique within their video. */
export function eventsOf(rows: any[]) {
  return groups(rows, (row) => row.video_id).flatMap((unordered) => {
    const sightings = unordered.toSorted((a, b) => a.fetched_at - b.fetched_at);
    const highs: Record<string, number> = {};
    let best = 0;
    let hadCounts = false;
    return sightings.flatMap((row, index) => {
      for (const name of counters) if (row[name] != null) highs[name] = Math.max(highs[name] ?? 0, row[name]);
      const formula = (highs.view_count ?? 0) + 10 * (highs.like_count ?? 0) + 20 * (highs.comment_count ?? 0);
      const score = row.engagement_score ?? (Object.keys(highs).length > 0 ? formula : 1);
      const hasCounts = [...counters, 'engagement_score'].some((name) => row[name] != null);
      const at = index === 0 || (hasCounts && !hadCounts) ? row.ts : row.fetched_at;
      const gain = Math.max(0, score - best);
      best += gain;
      hadCounts ||= hasCounts;
      return index === 0 || gain > 0 ? [{ ...row, artist: sightings[0].artist, at, gain }] : [];
    });
  });
}

export function windowsOf(events: any[], window = 3_600_000, slide = 300_000, delay = 600_000) {
  const watermark = Math.max(...events.map((event) => event.at)) - delay;
  const copies = events.flatMap((event) => {
    const starts = [];
    for (let start = Math.floor(event.at / slide) * slide; start + window > event.at; start -= slide)
      starts.push(start);
    return starts.map((start) => ({ ...event, start }));
  });
  return groups(copies, (copy) => `${copy.artist} ${copy.start}`)
    .map((members) => ({
      window: {
        start: new Date(members[0].start).toISOString(),
        end: new Date(members[0].start + window).toISOString(),
      },
      artist: members[0].artist,
      video_count: members.length,
      unique_videos: distinct(members.map((member) => member.video_id)),
      total_engagement: sum(members.map((member) => member.gain)),
      unique_authors: distinct(members.map((member) => member.author_id)),
      is_final: members[0].start + window <= watermark,
    }))
    .sort((a, b) => (a.artist + a.window.start < b.artist + b.window.start ? -1 : 1));
}

export function goldOf(allRows: any[], asOf: string, window?: number, slide?: number) {
  const end = Date.parse(asOf) + day;
  const events = eventsOf(allRows.filter((row) => row.fetched_at < end));
  const artists = groups(events, (event) => event.artist).sort((a, b) => (a[0].artist < b[0].artist ? -1 : 1));
  const totals = artists.map((own) => sum(own.map((event) => event.gain)));
  return artists.map((own, index) => {
    const gained = (fromAge: number, days: number) =>
      sum(
        own
          .filter(({ at }) => at < end - fromAge * day && at >= end - (fromAge + days) * day)
          .map((event) => event.gain),
      );
    const growth = (days: number) => {
      const [recent, previous] = [gained(0, days), gained(days, days)];
      return previous > 0 ? (recent / previous - 1) * 100 : recent > 0 ? null : 0;
    };
    const [week, month] = [growth(7), growth(30)];
    const daily = Array.from({ length: 30 }, (_, age) => gained(age, 1));
    const total = totals[index];
    const videos = distinct(own.map((event) => event.video_id));
    const percentile = totals.length === 1 ? 0 : totals.filter((other) => other < total).length / (totals.length - 1);
    return {
      artist: own[0].artist,
      total_engagement: total,
      avg_engagement: total / videos,
      max_engagement: Math.max(...windowsOf(own, window, slide).map((row) => row.total_engagement)),
      total_videos: videos,
      unique_viewers_est: distinct(own.map((event) => event.author_id)),
      growth_rate_7d: week,
      growth_rate_30d: month,
      momentum: week === null || month === null ? null : week - month,
      volatility: Math.sqrt(sum(daily.map((value) => (value - sum(daily) / 30) ** 2)) / 29),
      market_share: sum(totals) === 0 ? 0 : (100 * total) / sum(totals),
      percentile,
      tier: percentile >= 0.9 ? 1 : percentile >= 0.75 ? 2 : percentile >= 0.4 ? 3 : 4,
      trend_direction: week === null || week > 10 + 1e-9 ? 'RISING' : week < -10 - 1e-9 ? 'FALLING' : 'STEADY',
    };
  });
}

/** For comparing floats that were computed in different ways. */
export const rounded = (rows: object[]) =>
  JSON.parse(JSON.stringify(rows, (_, value) => (typeof value === 'number' ? Number(value.toFixed(5)) + 0 : value)));
