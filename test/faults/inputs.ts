// Tiny inputs that still have repeats, late rows and bad rows.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { demoSnapshots } from '../../src/pipelines/bicycle/demo.ts';
import { demoBlog } from '../../src/pipelines/metrics/demo.ts';
import { demoListings } from '../../src/pipelines/parts/demo.ts';
import { demoReviews } from '../../src/pipelines/review/demo.ts';
import { dayMs, dayOf, hourMs } from '../../src/runtime/time.ts';

/** Every command runs at this time. It is the real one, because `maintain` compares it with the times of files. */
export const now = Math.floor(Date.now() / 1000) * 1000;
export const today = dayOf(now);

const acts = ['aespa', 'BLACKPINK', 'BTS', 'NewJeans', 'Stray Kids', 'ENHYPEN', 'NMIXX', 'RIIZE', 'Nightjar'];
const badLine = '{"cut off';
const textOf = (lines: string[]) => `${lines.toSpliced(3, 0, badLine).join('\n')}\n`;

export const artistsFile = 'artist,names\nNIGHTJAR,Nightjar\n';

/** A day's fetch: a new video of each act, yesterday's with more views, one unchanged, and one row twice. */
export function sightings(daysAgo: number) {
  const fetchedAt = now - daysAgo * dayMs - hourMs;
  const sighting = (act: number, age: number, seenAtAge = age) => {
    const day = daysAgo + age;
    const views = (1000 + 137 * day) * (acts.length - act) ** 2 * (1 + seenAtAge);
    return JSON.stringify({
      video_id: `video-${act}-${day}`,
      text: `${acts[act]} 'Song ${day}' Official MV`,
      author_id: `channel-${(act + day) % 5}`,
      ts: now - day * dayMs - 2 * hourMs - act * 60_000,
      fetched_at: fetchedAt,
      view_count: views,
      like_count: Math.floor(views / 25),
    });
  };
  const rows = acts.flatMap((_, act) => [sighting(act, 0), sighting(act, 1, act === 0 ? 0 : 1)]);
  return textOf([...rows, rows[4]!]);
}

export const videos = acts.map((act, at) => ({
  id: `video-${at}-1`,
  title: `${act} 'Song 1' Official MV`,
  channelId: `channel-${(at + 1) % 5}`,
  publishedAt: new Date(now - dayMs - 2 * hourMs - at * 60_000).toISOString(),
  statistics: { viewCount: String(900_000 + at) },
  isGone: at === 2,
}));

/** Consecutive batches overlap. */
const batchOf = (lines: string[], batch: number, size: number) =>
  textOf(lines.slice(batch * size, (batch + 1) * size + 4));

const reviewLines = [...demoReviews({ rows: 76, jobs: 3, crawledMs: now })];
export const reviews = (batch: number) => batchOf(reviewLines, batch, 12);

const snapshotLines = [...demoSnapshots({ rows: 100, stations: 4, startMs: now - 2 * hourMs - 120_000 })];
export const snapshots = (batch: number) => batchOf(snapshotLines, batch, 16);

const below = (folder: string, files: Map<string, Iterable<string>>) =>
  Object.fromEntries([...files].map(([name, text]) => [`${folder}/${name}`, [...text].join('')]));

export const listings = (seed: number) => below('in/parts', demoListings(today, 60, seed));
export const blog = (seed: number) =>
  below('in/blog', demoBlog(today, { articles: 12, likes: 60, comments: 20 }, seed));

/** The lake that the first release wrote, as a step's files. */
export function formatOneLake() {
  const root = fileURLToPath(new URL('../fixtures/lake-format-1', import.meta.url));
  const keys = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((key) =>
    statSync(join(root, key)).isFile(),
  );
  return Object.fromEntries(keys.map((key) => [`lake/${key}`, readFileSync(join(root, key))]));
}
