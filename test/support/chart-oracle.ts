// The chart worked out plainly from a file's sightings, with none of the product's code.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

const dayMs = 86_400_000;

export interface Series {
  id: string;
  channel: string;
  /** NaN where the file has none. */
  published: number;
  readings: { at: number; views: number }[];
}

/** Only a title can hold a comma, so the cells after it are counted from the end of the line. */
export function readSeries(...paths: string[]): Series[] {
  const videos = new Map<string, Series>();
  for (const path of paths) {
    const [header, ...lines] = gunzipSync(readFileSync(path)).toString().trim().split(/\r?\n/);
    const names = header!.split(',');
    for (const cells of lines.map((line) => line.split(','))) {
      const cell = (name: string) => cells.at(names.indexOf(name) - names.length)!;
      const [id, channel] = cells as [string, string];
      if (!videos.has(id)) videos.set(id, { id, channel, published: Date.parse(cell('published_at')), readings: [] });
      if (cell('views') !== '')
        videos.get(id)!.readings.push({ at: Date.parse(cell('fetched_at')), views: Number(cell('views')) });
    }
  }
  for (const { readings } of videos.values()) readings.sort((a, b) => a.at - b.at);
  return [...videos.values()];
}

/** The views gained from `start` to `end`, or null if none of that time was measured. */
export function gainOf({ published: listed, readings }: Series, start: number, end: number): number | null {
  const counts = readings.filter(({ at, views }) => views > 0 && !(at <= listed));
  // A premiere opens midway between its last zero and its first count, unless they are too far apart to measure.
  const lastZero = readings.findLast(
    ({ at, views }) => views === 0 && at < (counts[0]?.at ?? 0) && at > listed + dayMs / 24,
  );
  const wait = lastZero ? counts[0]!.at - lastZero.at : Infinity;
  const published = wait <= 8 * dayMs ? counts[0]!.at - wait / 2 : (lastZero?.at ?? listed);
  const points = [{ at: published, views: 0 }, ...counts];
  let gain: number | null = null;
  for (const [index, to] of counts.entries()) {
    const from = points[index]!;
    if (!(to.at - from.at <= 8 * dayMs) || to.views < from.views || to.at <= start || from.at >= end) continue;
    const along = (at: number) => (from.at - published < 30 * dayMs ? ((at - published) / dayMs + 0.1) ** 0.2 : at);
    const share = (along(Math.min(end, to.at)) - along(Math.max(start, from.at))) / (along(to.at) - along(from.at));
    gain = (gain ?? 0) + (to.views - from.views) * share;
  }
  return gain;
}

/** Each key's rank and views, the most first. */
export function chartOf(videos: Series[], keyOf: (video: Series) => string, start: number, end: number) {
  const sums = new Map<string, number>();
  for (const video of videos) {
    const gain = gainOf(video, start, end);
    if (gain !== null) sums.set(keyOf(video), (sums.get(keyOf(video)) ?? 0) + gain);
  }
  return [...sums].sort((a, b) => b[1] - a[1]).map(([key, views], at) => ({ key, rank: at + 1, views }));
}
