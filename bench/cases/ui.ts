import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { demoSnapshots } from '../../src/pipelines/bicycle/demo.ts';
import { demoBlog } from '../../src/pipelines/metrics/demo.ts';
import { demoListings } from '../../src/pipelines/parts/demo.ts';
import { demoJobId, demoReviews } from '../../src/pipelines/review/demo.ts';
import { landYear } from '../kpop-data.ts';
import { type BenchCase, launcher, measurePipeline, median } from '../measure.ts';

const lastDay = '2026-02-16';
const lastMs = Date.parse(lastDay);
const targetMs = 300;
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

export const run: BenchCase = async ({ folder, scale }) => {
  const events = Math.round(1_000_000 * scale);
  await fillLake(folder, events);
  const ranked = await measurePipeline(
    ['query', '--csv', "SELECT artist FROM gold WHERE artist <> 'OTHER' ORDER BY total_engagement DESC"],
    { cwd: folder },
  );
  const artists = ranked.stdout.trim().split('\n').slice(1);

  const server = spawn(process.execPath, [launcher, 'ui', '--port', '0', '--json'], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const times = new Map<string, number[]>();
  try {
    const { url } = JSON.parse(String(await once(server.stdout, 'data'))) as { url: string };
    for (let round = 0; round <= rounds; round++) {
      for (const [name, query] of Object.entries(queriesOf(round, artists))) {
        const started = performance.now();
        const response = await fetch(`${url}api/${name}?${query}`);
        const body = await response.text();
        if (!response.ok) throw new Error(`${name}?${query} gave ${body}`);
        times.set(name, [...(times.get(name) ?? []), performance.now() - started]);
      }
    }
  } finally {
    server.kill();
  }

  const calls = [...times].map(([name, [first, ...warm]]) => ({
    name,
    first: first!,
    usual: median(warm),
    worst: Math.max(...warm),
  }));
  const slowest = (by: 'first' | 'usual' | 'worst', count: number): string =>
    calls
      .toSorted((a, b) => b[by] - a[by])
      .slice(0, count)
      .map((call) => `${call.name} ${Math.round(call[by])} ms`)
      .join(', ');
  return [
    {
      work: `ui: ${calls.length} API calls, ${rounds} times each, on a lake of ${events.toLocaleString('en')} events`,
      measured: `slowest once warm: ${slowest('worst', 1)}; highest medians: ${slowest('usual', 3)}; slowest first call: ${slowest('first', 1)}`,
      target: `every call within ${targetMs} ms once warm`,
      met: calls.every(({ worst }) => worst <= targetMs),
    },
  ];
};
