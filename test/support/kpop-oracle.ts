// The K-POP rules in the plainest code, sharing nothing with the product: loops over rows, and a copy per window.

const hour = 3_600_000;
const day = 24 * hour;
const counters = ['view_count', 'like_count', 'comment_count'];
const defaultWeights = [1, 10, 20];
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const distinct = (values: unknown[]) => new Set(values.filter((value) => value != null)).size;
const dateOf = (time: number) => new Date(time).toISOString().slice(0, 10);
const hasCounters = (row: any) => counters.some((name) => row[name] != null);

function groups<Row>(rows: Row[], keyOf: (row: Row) => string) {
  const grouped = new Map<string, Row[]>();
  for (const row of rows) (grouped.get(keyOf(row)) ?? grouped.set(keyOf(row), []).get(keyOf(row))!).push(row);
  return [...grouped.values()];
}

/** Each video's rows by fetch time, and then by counts, without copies. Rows need `artist`. */
function videosOf(rows: any[]) {
  const order = ['fetched_at', ...counters, 'engagement_score'];
  const compare = (a: any, b: any) => order.map((name) => (a[name] ?? -1) - (b[name] ?? -1)).find(Boolean) ?? 0;
  return groups(rows, (row) => row.video_id).map((own) =>
    own.toSorted(compare).filter((row, at, sorted) => at === 0 || compare(sorted[at - 1], row) !== 0),
  );
}

/** Whether the readings around one, or the two after a first one, contradict it in this counter. */
function isContradicted(readings: any[], at: number, name: string, mayBeNew: boolean) {
  if (at > 0 && readings[at - 1][name] <= readings[at][name] && readings[at][name] <= readings[at + 1]?.[name])
    return false;
  const least = name === 'view_count' ? 100 : 1000;
  const isFarAbove = (high: number, low: number, times: number) => high - low >= least && high >= low * times;
  const [before, own, after, third] = [-1, 0, 1, 2].map((step) => readings[at + step]?.[name] || NaN);
  if (at > 0) {
    const [high, low] = own > after ? [own, Math.max(before, after)] : [Math.min(before, after), own];
    const isSharp = isFarAbove(high, low, 1.05) && high - low > Math.max(10 * Math.abs(after - before), 1000);
    return after >= 0.9 * before && (isFarAbove(high, low, 1.5) || isSharp);
  }
  if (!(third >= 0.9 * after)) return false;
  const [leapTime, laterTime] = [0, 1].map((from) => readings[from + 1].fetched_at - readings[from].fetched_at);
  const stopsAtOnce = (after - own) * laterTime > 10 * (third - after) * leapTime;
  return (
    isFarAbove(own, Math.max(after, third), 2.5) ||
    (isFarAbove(after, own, 2.5) && !mayBeNew && leapTime <= 8 * day && stopsAtOnce)
  );
}

/** For rows that all give the same publish time. */
function openingOf(sightings: any[]) {
  const { ts, fetched_at: firstSeen } = sightings[0];
  const counted = sightings.find((row) => row.view_count > 0)?.fetched_at;
  const lastZero = sightings.findLast((row) => row.view_count === 0 && row.fetched_at < counted)?.fetched_at;
  if (lastZero === undefined || lastZero - ts <= hour || firstSeen - ts > 30 * day) return ts;
  return counted - lastZero > 8 * day ? lastZero : Math.floor((lastZero + counted) / 2);
}

/** Marks the wrong readings, and gives each row its video's opening and the frozen hours. Looking back keeps these. */
function judged(rows: any[]): any[] {
  if (rows[0]?.frozenHours) return rows;
  const frozenHours = new Set<number>();
  const videos = videosOf(rows).map((sightings) => {
    const readings = sightings.filter((row) => row.view_count > 0 && row.fetched_at > row.ts);
    const firstZero = sightings.find((row) => row.view_count === 0)?.fetched_at;
    const wrong = readings.filter(({ fetched_at, ts }, at) => {
      const hadZero = firstZero < fetched_at;
      return counters.some((name) => isContradicted(readings, at, name, hadZero || fetched_at - ts <= 8 * day));
    });
    const published = openingOf(sightings);
    return sightings.map((row) => Object.assign({ isWrong: wrong.includes(row), published, frozenHours }, row));
  });
  const busy = videos.flatMap((sightings) =>
    readingsOf(sightings).flatMap((to, at, readings) => {
      const from = readings[at - 1];
      const isBusy = from && to.at - from.at >= 50 * 60_000 && (from.pace * (to.at - from.at)) / day >= 100;
      return isBusy ? [{ hour: Math.floor(to.at / hour), isStill: to.counts[0] === from.counts[0] }] : [];
    }),
  );
  for (const round of groups(busy, (reading) => String(reading.hour))) {
    const still = round.filter(({ isStill }) => isStill).length;
    if (still >= 3 && still >= 0.9 * round.length) frozenHours.add(round[0].hour);
  }
  return videos.flat();
}

const trusted = (row: any) => (row.isWrong ? { ...row, view_count: null, like_count: null, comment_count: null } : row);

export function eventsOf(rows: any[], weights = defaultWeights) {
  return videosOf(judged(rows)).flatMap((sightings) => {
    const highs: (number | undefined)[] = [];
    let best = 0;
    let hadCounts = false;
    return sightings.map(trusted).flatMap((row, index) => {
      counters.forEach((name, at) => row[name] != null && (highs[at] = Math.max(highs[at] ?? 0, row[name])));
      const formula = sum(weights.map((weight, at) => weight * (highs[at] ?? 0)));
      const score = row.engagement_score ?? (highs.length > 0 ? formula : 1);
      const hasCounts = hasCounters(row) || row.engagement_score != null;
      const at = index === 0 || (hasCounts && !hadCounts) ? row.ts : row.fetched_at;
      const gain = Math.max(0, score - best);
      best += gain;
      hadCounts ||= hasCounts;
      return index === 0 || gain > 0 ? [{ ...sightings[index], artist: sightings[0].artist, at, gain }] : [];
    });
  });
}

/** The readings of one video that can be measured from: one for each time after publication, with its views shown. */
function readingsOf(sightings: any[]) {
  const highs = [0, 0, 0];
  let [pace, readAt] = [0, NaN];
  return sightings.map(trusted).flatMap((row, index) => {
    const before = [...highs];
    if (row.view_count > 0 && row.fetched_at > row.ts) {
      if (row.view_count > before[0] && row.fetched_at > readAt)
        pace = Math.floor(((row.view_count - before[0]) * day) / (row.fetched_at - readAt));
      readAt = row.fetched_at;
    }
    counters.forEach((name, at) => (highs[at] = Math.max(highs[at], row[name] ?? 0)));
    const showsViews = row.view_count == null ? before[0] === 0 : row.view_count > 0;
    const isTimed = row.fetched_at > Math.max(row.ts, row.published);
    const nextAt = sightings[index + 1]?.fetched_at;
    const counts = counters.map((name) => row[name] ?? null);
    return hasCounters(row) && showsViews && isTimed && nextAt !== row.fetched_at
      ? [{ at: row.fetched_at, nextAt, counts, before, pace }]
      : [];
  });
}

function gainOf(from: any, to: any, counter: number) {
  const [earlier, later] = [from.counts[counter], to.counts[counter]];
  if (earlier === null || later === null) return null;
  if (counter > 0 && !from.isPublication) {
    if (Math.min(earlier, later) === 0 && to.before[counter] > 0) return null;
    if (earlier === 0 && from.counts[0] && (later * from.counts[0]) / to.counts[0] > 100) return null;
  }
  return Math.max(0, later - earlier);
}

/** For each video, its measured days by day number. */
export function measuredDays(rows: any[], weights = defaultWeights) {
  return videosOf(judged(rows)).map((sightings) => {
    const { video_id, artist, published, frozenHours } = sightings[0];
    const points = [{ at: published, counts: [0, 0, 0], isPublication: true }, ...readingsOf(sightings)];
    const days = new Map<number, { gains: (number | null)[]; engagement: number; share: number }>();
    let lastMeasured = null;
    for (let index = 1; index < points.length; index++) {
      const [from, to]: any[] = [points[index - 1], points[index]];
      const viewsFell = from.counts[0] !== null && to.counts[0] !== null && to.counts[0] < from.counts[0];
      const times = [from.isPublication ? NaN : from.at, to.at, to.nextAt];
      const isFrozen = times.some((time) => frozenHours.has(Math.floor(time / hour)));
      if (to.at - from.at > 8 * day || viewsFell || isFrozen) continue;
      lastMeasured = to.at;
      const gains = [0, 1, 2].map((counter) => gainOf(from, to, counter));
      const curve = (time: number) =>
        from.at - published < 30 * day ? ((time - published) / day + 0.1) ** 0.2 : time - from.at;
      for (let number = Math.floor(from.at / day); number * day < to.at; number++) {
        const [start, end] = [Math.max(from.at, number * day), Math.min(to.at, (number + 1) * day)];
        const part = (curve(end) - curve(start)) / (curve(to.at) - curve(from.at));
        const known = days.get(number) ?? { gains: [null, null, null], engagement: 0, share: 0 };
        gains.forEach((gain, at) => gain !== null && (known.gains[at] = (known.gains[at] ?? 0) + gain * part));
        known.engagement += part * sum(gains.map((gain, at) => (gain ?? 0) * weights[at]));
        known.share += (end - (from.isPublication ? number * day : start)) / day;
        days.set(number, known);
      }
    }
    return { video_id, artist, publishDay: Math.floor(published / day), days, lastMeasured };
  });
}

export function videoDailyOf(rows: any[], weights = defaultWeights) {
  return measuredDays(rows, weights)
    .flatMap(({ video_id, artist, days }) =>
      [...days].map(([number, { gains, engagement, share }]) => ({
        video_id,
        day: dateOf(number * day),
        artist,
        views: gains[0],
        likes: gains[1],
        comments: gains[2],
        engagement,
        measured_share: share,
      })),
    )
    .sort((a, b) => (`${a.video_id} ${a.day}` < `${b.video_id} ${b.day}` ? -1 : 1));
}

export function windowsOf(events: any[], window = 3_600_000, slide = 300_000, delay = 600_000) {
  const watermark = events.reduce((latest, event) => Math.max(latest, event.at), -Infinity) - delay;
  const copies = events.flatMap((event) => {
    const starts = [];
    for (let start = Math.floor(event.at / slide) * slide; start + window > event.at; start -= slide)
      starts.push(start);
    return starts.map((start) => ({ event, start }));
  });
  return groups(copies, ({ event, start }) => `${event.artist} ${start}`)
    .map((members) => ({
      window: {
        start: new Date(members[0].start).toISOString(),
        end: new Date(members[0].start + window).toISOString(),
      },
      artist: members[0].event.artist,
      video_count: members.length,
      unique_videos: distinct(members.map(({ event }) => event.video_id)),
      total_engagement: sum(members.map(({ event }) => event.gain)),
      unique_authors: distinct(members.map(({ event }) => event.author_id)),
      is_final: members[0].start + window <= watermark,
    }))
    .sort((a, b) => (`${a.artist} ${a.window.start}` < `${b.artist} ${b.window.start}` ? -1 : 1));
}

type Video = ReturnType<typeof measuredDays>[number];
const range = (count: number, from = 0) => Array.from({ length: count }, (_, at) => from + at);

/** A video's day, so many days before the as-of day. Days before a publication that was measured from are zeros. */
function dayOf(video: Video, today: number, ago: number) {
  const isBefore = today - ago < video.publishDay && video.days.has(video.publishDay);
  return video.days.get(today - ago) ?? (isBefore ? { gains: undefined, engagement: 0, share: 1 } : undefined);
}

/** `singles` is the engagement of rows without counters on each of the last 60 days, if the artist has any. */
function rateOf(videos: Video[], singles: number[] | undefined, today: number, length: number, viewWeight: number) {
  const parts = videos.map((video) => {
    const all = range(2 * length).map((ago) => dayOf(video, today, ago));
    const shown = all.flatMap((known) =>
      known?.gains ? [`${known.gains[1] === null} ${known.gains[2] === null}`] : [],
    );
    const byViews = distinct(shown) > 1 && range(60).some((ago) => dayOf(video, today, ago)?.gains?.[0] != null);
    return [all.slice(0, length), all.slice(length)].map((days) => ({
      gain: sum(days.map((known) => (byViews ? (known?.gains?.[0] ?? 0) * viewWeight : (known?.engagement ?? 0)))),
      share: sum(days.map((known) => known?.share ?? 0)) / length,
    }));
  });
  if (singles) parts.push([0, length].map((from) => ({ gain: sum(singles.slice(from, from + length)), share: 1 })));
  const comparable = parts.filter((periods) => periods.every(({ share }) => share > 0.5 - 1e-12));
  const [recent, previous] = [0, 1].map((at) => sum(comparable.map((periods) => periods[at].gain / periods[at].share)));
  const [covered, measured] = [comparable, parts].map((some) => sum(some.map((periods) => periods[1].gain)));
  const coverage = measured > 0 ? covered / measured : comparable.length > 0 ? 1 : null;
  const compared = comparable.length;
  if (coverage === null || coverage < 0.5) return { coverage, compared, rate: null, trend: 'UNKNOWN' };
  const rate = previous > 0 ? (recent / previous - 1) * 100 : recent > 0 ? null : 0;
  return {
    coverage,
    compared,
    rate,
    trend: rate === null || rate > 10 + 1e-9 ? 'RISING' : rate < -10 - 1e-9 ? 'FALLING' : 'STEADY',
  };
}

/** The 7-day and 30-day rates. New videos alone give none, unless the act has no others. */
function growthOf(
  videos: Video[],
  singlesIn: (days: number) => number[] | undefined,
  today: number,
  viewWeight = 1,
  isChartLake = false,
) {
  const [week, month] = [7, 30].map((length) => rateOf(videos, singlesIn(2 * length), today, length, viewWeight));
  const older = videos.filter(({ publishDay, days }) => !days.has(publishDay) || today - publishDay >= 14);
  const catalogue = rateOf(older, singlesIn(14), today, 7, viewWeight);
  const isThin = week.trend !== 'UNKNOWN' && (older.length > 0 || isChartLake) && catalogue.compared === 0;
  return isThin ? [week, month].map((growth) => ({ ...growth, rate: null, trend: 'UNKNOWN' })) : [week, month];
}

function volatilityOf(videos: Video[], singles: number[] | undefined, today: number) {
  const distances = range(30).map((ago) => (singles ? [singles[ago]] : []));
  for (const video of videos) {
    const days = range(30).map((ago) => dayOf(video, today, ago));
    const mean = sum(days.map((known) => known?.engagement ?? 0)) / sum(days.map((known) => known?.share ?? 0));
    days.forEach(
      (known, ago) => known && known.share > 0.5 - 1e-12 && distances[ago].push(known.engagement / known.share - mean),
    );
  }
  const series = distances.filter((values) => values.length > 0).map(sum);
  const centre = sum(series) / series.length;
  return series.length < 2 ? null : Math.sqrt(sum(series.map((value) => (value - centre) ** 2)) / (series.length - 1));
}

/** Each artist's 7-day growth, for rows that all have counters. */
export function trendsOf(rows: any[], asOf: string) {
  const today = Date.parse(asOf) / day;
  const videos = measuredDays(judged(rows).filter((row) => row.fetched_at < (today + 1) * day));
  return new Map(
    groups(videos, (video) => video.artist).map((own) => [own[0].artist, growthOf(own, () => undefined, today)[0]]),
  );
}

function hasMostlyDroppedVideos(rows: any[]) {
  const spans = videosOf(rows).flatMap((sightings) => {
    const last = readingsOf(sightings).at(-1)?.at;
    return last === undefined ? [] : [{ first: sightings[0].fetched_at, last }];
  });
  const [first, last] = [Math.min(...spans.map((span) => span.first)), Math.max(...spans.map((span) => span.last))];
  const lately = last - Math.min(Math.max((last - first) / 2, day), 8 * day);
  const known = spans.filter((span) => span.first < lately);
  return known.filter((span) => span.last < lately).length > known.length / 2;
}

export function goldOf(allRows: any[], asOf: string, window?: number, slide?: number, weights = defaultWeights) {
  const today = Date.parse(asOf) / day;
  const rows = judged(allRows).filter((row) => row.fetched_at < (today + 1) * day);
  const events = eventsOf(rows, weights);
  const measured = measuredDays(rows, weights);
  const isChartLake = hasMostlyDroppedVideos(rows);
  const artists = groups(events, (event) => event.artist).sort((a, b) => (a[0].artist < b[0].artist ? -1 : 1));
  const totals = artists.map((own) => sum(own.map((event) => event.gain)));
  const timed = new Set(rows.filter((row) => hasCounters(row) && row.fetched_at !== row.ts).map((row) => row.video_id));
  return artists.map((own, index) => {
    const videos = measured.filter((video) => video.artist === own[0].artist);
    const isCounted = own.some((event) => hasCounters(event) || timed.has(event.video_id));
    const lone = isCounted ? own.filter((event) => !hasCounters(event) && event.engagement_score != null) : own;
    const daily = range(60).map((ago) =>
      sum(lone.filter(({ at }) => Math.floor(at / day) === today - ago).map(({ gain }) => gain)),
    );
    const singlesIn = (days: number) => (!isCounted || sum(daily.slice(0, days)) > 0 ? daily : undefined);
    const [week, month] = growthOf(videos, singlesIn, today, weights[0], isChartLake);
    const lastTimes = isCounted
      ? videos.flatMap((video) => video.lastMeasured ?? [])
      : own.map((event) => event.fetched_at);
    const total = totals[index];
    const percentile = totals.length === 1 ? 0 : totals.filter((other) => other < total).length / (totals.length - 1);
    return {
      artist: own[0].artist,
      total_engagement: total,
      avg_engagement: total / videos.length,
      max_engagement: Math.max(...windowsOf(own, window, slide).map((row) => row.total_engagement)),
      total_videos: videos.length,
      unique_viewers_est: distinct(own.map((event) => event.author_id)),
      growth_rate_7d: week.rate,
      growth_rate_30d: month.rate,
      momentum: week.rate === null || month.rate === null ? null : week.rate - month.rate,
      volatility: volatilityOf(videos, singlesIn(60), today),
      market_share: sum(totals) === 0 ? 0 : (100 * total) / sum(totals),
      percentile,
      tier: percentile >= 0.9 ? 1 : percentile >= 0.75 ? 2 : percentile >= 0.4 ? 3 : 4,
      trend_direction: week.trend,
      coverage: week.coverage,
      last_measured: lastTimes.length === 0 ? null : dateOf(Math.max(...lastTimes)),
    };
  });
}

/** The rows that differ, as pairs. The product keeps gains to a thousandth, so numbers need only be close. */
export function differences(actual: any[], expected: any[], tolerance = 1e-4) {
  const isClose = (a: any, b: any): boolean =>
    typeof a === 'number' && typeof b === 'number'
      ? Math.abs(a - b) <= 0.02 + tolerance * Math.abs(b)
      : a && b && typeof b === 'object'
        ? Object.keys(b).every((key) => isClose(a[key], b[key]))
        : a === b;
  const count = Math.max(actual.length, expected.length);
  return range(count)
    .flatMap((at) => (isClose(actual[at], expected[at]) ? [] : [[actual[at], expected[at]]]))
    .slice(0, 3);
}
