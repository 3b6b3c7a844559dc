import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { demoSnapshots } from '../../src/pipelines/bicycle/demo.ts';
import { demoBlog } from '../../src/pipelines/metrics/demo.ts';
import { demoListings } from '../../src/pipelines/parts/demo.ts';
import { demoJobId, demoReviews } from '../../src/pipelines/review/demo.ts';
import { copyHistory } from '../history.ts';
import { landYear } from '../kpop-data.ts';
import { type BenchCase, type Finding, launcher, measurePipeline, median } from '../measure.ts';
import { landDays, runOn } from '../watch-list.ts';

/** The first word of `name` is the endpoint. */
type Timer = (name: string, query: string) => Promise<number>;

/** One endpoint's times, in milliseconds. */
interface Call {
  name: string;
  first: number;
  usual: number;
  worst: number;
}

const lastDay = '2026-02-16';
const lastMs = Date.parse(lastDay);
const targetMs = 300;
const afterCommitMs = 2000;
const rounds = 7;

async function fillLake(folder: string, events: number): Promise<void> {
  const append = (path: string, pieces: Iterable<string>, separator = ''): void => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    appendFileSync(join(folder, path), [...pieces].join(separator) + separator);
  };
  const rows = Math.round(events / 4);
  landYear(folder, events);
  append('reviews.ndjson', demoReviews({ rows, jobs: 50, crawledMs: lastMs }), '\n');
  append('polls.ndjson', demoSnapshots({ rows, stations: 2700, startMs: lastMs }), '\n');
  for (const [path, csv] of demoListings(lastDay, rows)) append(`raw/${path}`, [csv]);
  for (const [name, chunks] of demoBlog(lastDay, { articles: 5000, likes: rows, comments: Math.round(rows / 5) })) {
    append(`blog/${name}`, chunks);
  }
  for (const command of [
    'run',
    'train --no-mlflow --models RandomForest',
    'review --from reviews.ndjson',
    'bicycle --from polls.ndjson',
    `parts --dt ${lastDay} --from raw`,
    `metrics --from blog --metric-date 2026-01-18..${lastDay}`,
  ]) {
    await measurePipeline(command.split(' '), { cwd: folder });
  }
}

/** Each round asks about something else, so that no remembered answer can stand in for the work. */
function queriesOf(round: number, artists: string[]): Record<string, string> {
  return {
    status: '',
    overview: '',
    ranking: '',
    releases: '',
    models: '',
    artist: `name=${artists[round]}&days=365`,
    compare: artists
      .slice(round, round + 6)
      .map((name) => `name=${name}`)
      .join('&'),
    simulator: `total_engagement=${10 ** (round + 3)}`,
    video: `id=video${round}`,
    review: round === 0 ? '' : `job=${demoJobId(round)}`,
    parts: `q=${[...'필터브레이크벨트'][round]}&car=${round % 2 === 0 ? '' : '아반떼'}`,
    bicycle: round % 2 === 0 ? `station=ST-${round}` : `hour=${9 + round}`,
    metrics: `top=${10 + round}&date=2026-02-0${round + 1}`,
  };
}

async function withDashboard<Result>(lake: string, use: (time: Timer) => Promise<Result>): Promise<Result> {
  const server = spawn(process.execPath, [launcher, 'ui', '--port', '0', '--json'], {
    cwd: lake,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const { url } = JSON.parse(String(await once(server.stdout, 'data'))) as { url: string };
    return await use(async (name, query) => {
      const started = performance.now();
      const response = await fetch(`${url}api/${name.split(' ')[0]}?${query}`);
      const body = await response.text();
      if (!response.ok) throw new Error(`${name}?${query} gave ${body}`);
      return performance.now() - started;
    });
  } finally {
    server.kill();
  }
}

async function timeRounds(time: Timer, queries: (round: number) => Record<string, string>): Promise<Call[]> {
  const times = new Map<string, number[]>();
  for (let round = 0; round <= rounds; round++) {
    for (const [name, query] of Object.entries(queries(round)))
      times.set(name, [...(times.get(name) ?? []), await time(name, query)]);
  }
  return [...times].map(([name, [first, ...warm]]) => ({
    name,
    first: first!,
    usual: median(warm),
    worst: Math.max(...warm),
  }));
}

function slowest(calls: Call[], by: 'first' | 'usual' | 'worst', count: number): string {
  return calls
    .toSorted((a, b) => b[by] - a[by])
    .slice(0, count)
    .map((call) => `${call.name} ${Math.round(call[by])} ms`)
    .join(', ');
}

async function columnOf(lake: string, sql: string): Promise<string[]> {
  return (await measurePipeline(['query', '--csv', sql], { cwd: lake })).stdout.trim().split('\n').slice(1);
}

const rankedSql = "SELECT artist FROM gold WHERE artist <> 'OTHER' ORDER BY total_engagement DESC";

async function everyPipeline(lake: string, events: number): Promise<Finding> {
  await fillLake(lake, events);
  const artists = await columnOf(lake, rankedSql);
  const calls = await withDashboard(lake, (time) => timeRounds(time, (round) => queriesOf(round, artists)));
  return {
    work: `ui: ${calls.length} API calls, ${rounds} times each, on a lake of ${events.toLocaleString('en')} events`,
    measured: `slowest once warm: ${slowest(calls, 'worst', 1)}; highest medians: ${slowest(calls, 'usual', 3)}; slowest first call: ${slowest(calls, 'first', 1)}`,
    target: `every call within ${targetMs} ms once warm`,
    met: calls.every(({ worst }) => worst <= targetMs),
  };
}

async function watchListPages(lake: string, scale: number): Promise<Finding> {
  const { videos, days } = await copyHistory(lake, 'old', scale);
  const artists = await columnOf(lake, rankedSql);
  const videoIds = (order: string): Promise<string[]> =>
    columnOf(lake, `SELECT video_id FROM videos WHERE artist <> 'OTHER' ORDER BY ${order} LIMIT ${rounds + 2}`);
  const newest = await videoIds('published_at DESC');
  // The most work: their first month lies far back, and so do those of the releases that they are compared with.
  const older = await videoIds('first_seen > published_at + INTERVAL 2 DAY, published_at');
  const dropped = await videoIds(`last_seen > (SELECT max(last_seen) FROM videos) - INTERVAL 20 DAY, last_seen DESC`);
  const queries = (round: number): Record<string, string> => {
    const { artist, compare } = queriesOf(round, artists);
    return {
      status: '',
      overview: '',
      ranking: '',
      releases: '',
      artist: artist!.replace('&days=365', ''),
      compare: compare!,
      'video (new)': `id=${newest[round]}`,
      'video (old)': `id=${older[round]}`,
      'video (no longer fetched)': `id=${dropped[round]}`,
      'video (unknown)': `id=unknown${round}`,
    };
  };
  const calls = await withDashboard(lake, async (time) => {
    const commitDay = async (day: number): Promise<void> => {
      await landDays(lake, videos, day, day + 1);
      await runOn(lake, day);
    };
    for (const [name, query] of Object.entries(queries(rounds + 1))) await time(name, query);
    await commitDay(days);
    const inTurn = await timeRounds(time, queries);
    // In turn, the overview has computed the forecast by the time that a video needs it.
    await commitDay(days + 1);
    const alone = await timeRounds(time, (round) => ({ 'video (opened first)': `id=${older[round]}` }));
    return [...inTurn, ...alone];
  });
  return {
    work: `ui: the K-POP pages in turn, on ${videos.toLocaleString('en')} videos after ${days} days`,
    measured: `slowest once warm: ${slowest(calls, 'worst', 2)}; after a commit: ${slowest(calls, 'first', 3)}`,
    target: `${targetMs} ms once warm, and ${afterCommitMs / 1000} s after a commit`,
    met: calls.every(({ first, worst }) => worst <= targetMs && first <= afterCommitMs),
  };
}

export const run: BenchCase = async ({ folder, scale }) => {
  const [mixed, watched] = [join(folder, 'mixed'), join(folder, 'watch-list')];
  for (const lake of [mixed, watched]) mkdirSync(lake, { recursive: true });
  return [await everyPipeline(mixed, Math.round(1_000_000 * scale)), await watchListPages(watched, scale)];
};
