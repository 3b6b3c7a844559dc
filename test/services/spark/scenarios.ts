// Every pipeline, through the CLI, once on each engine. Each goes on from generated rows to real ones.
import { join } from 'node:path';
import { expect } from 'vitest';
import { demoSnapshots } from '../../../src/pipelines/bicycle/demo.ts';
import { generateFetches } from '../../support/generated-fetches.ts';
import { demoBlog } from '../../../src/pipelines/metrics/demo.ts';
import { demoListings } from '../../../src/pipelines/parts/demo.ts';
import { demoReviews } from '../../../src/pipelines/review/demo.ts';
import { ndjson, realData, type Sandbox, sandbox } from '../../support/cli.ts';
import { engines, type LakePair, lakePair } from './lake-pair.ts';

export const kpopTables = ['bronze', 'silver_events', 'silver', 'silver_daily', 'gold', 'videos', 'video_daily'];
export const real = (path: string) => join(realData!, path);
export const byReviewId = (reviews: any[]) => reviews.sort((a, b) => a.review_id - b.review_id);
const lines = (rows: Iterable<string>) => `${[...rows].join('\n')}\n`;

const fetches = [...generateFetches({ rows: 3000, fetches: 75, lastFetchAt: Date.UTC(2026, 5, 30, 9), artists: 25 })];
export const landing = [fetches.slice(0, 65), fetches.slice(63, 70), fetches.slice(70)].map(
  (some) => `${ndjson(some.flatMap(({ rows }) => rows))}{"video_id":"cut","ts":\n`,
);

/** Fills two lakes of its own and checks that they agree, on the first call only. Callers must not change the lakes. */
type Scenario = () => Promise<LakePair>;

/** Spark is too slow to fill lakes twice, so a test that needs filled ones calls the scenario, and copies its lakes. */
export function createScenarios(url: () => Promise<string>) {
  function scenario(steps: (lakes: LakePair, files: Sandbox) => Promise<void>, start?: Scenario): Scenario {
    let filled: Promise<LakePair> | undefined;
    async function fill() {
      const lakes = lakePair(url);
      if (start) lakes.copyFrom(await start());
      await steps(lakes, sandbox());
      return lakes;
    }
    return () => {
      filled ??= fill();
      return filled;
    };
  }

  const generated = {
    kpop: scenario(generatedKpop),
    review: scenario(generatedReviews),
    bicycle: scenario(generatedPolls),
    parts: scenario(generatedListings),
    metrics: scenario(generatedBlog),
  };
  return {
    generated,
    real: {
      kpop: scenario(realKpop, generated.kpop),
      review: scenario(realReviews, generated.review),
      bicycle: scenario(realPolls, generated.bicycle),
      metrics: scenario(realSite, generated.metrics),
    },
  };
}

export type Scenarios = ReturnType<typeof createScenarios>;

async function generatedKpop(lakes: LakePair) {
  for (const [index, content] of landing.entries()) {
    for (const engine of engines) lakes[engine].write(`data/landing/events_${index}.json`, content);
    if (index === 1) await lakes.runOnDuckDb('run');
    else expect((await lakes.run('run')).log).not.toContain('Decoded on this machine');
    await lakes.expectSameTables(...kpopTables, 'rejects');
  }
  await lakes.runAlike('gold', '--period', '30d', '--as-of', '2026-06-20', '--exclude-other');
  await lakes.expectSameTables('gold');
  await lakes.runOnDuckDb('gold');
}

async function realKpop(lakes: LakePair) {
  await lakes.run('run', '--from', real('youtube/trending'), real('youtube/events_1766892339.json'), '--seed', '1');
  await lakes.expectSameTables(...kpopTables);
  expect(lakes.spark.read('data/gold/features.csv')).toBe(lakes.duckdb.read('data/gold/features.csv'));
}

async function generatedReviews(lakes: LakePair, files: Sandbox) {
  const file = files.write(
    'reviews.ndjson',
    lines(demoReviews({ rows: 1500, jobs: 4, crawledMs: Date.UTC(2026, 5, 30) })),
  );
  expect(await lakes.runAlike('review', '--from', file, '--out', 'out.ndjson')).not.toContain(
    'Decoded on this machine',
  );
  await lakes.expectSameTables('reviews', 'review_jobs');
  const published = (lake: Sandbox) =>
    byReviewId(
      lake
        .read('out.ndjson')
        .trim()
        .split('\n')
        .flatMap((line) => JSON.parse(line).reviews),
    );
  expect(published(lakes.spark)).toEqual(published(lakes.duckdb));
}

async function realReviews(lakes: LakePair) {
  await lakes.runAlike('review', '--from', real('reviews'));
  await lakes.expectSameTables('reviews', 'review_jobs');
  await lakes.expectSameRejects();
}

async function generatedPolls(lakes: LakePair, files: Sandbox) {
  const polls = [...demoSnapshots({ rows: 900, stations: 30, startMs: Date.UTC(2026, 5, 29, 14) })];
  await lakes.runAlike('bicycle', '--from', files.write('polls.ndjson', lines(polls.filter((_, at) => at % 7 > 0))));
  await lakes.runAlike('bicycle', '--from', files.write('late.ndjson', lines(polls.filter((_, at) => at % 7 < 2))));
  await lakes.expectSameTables('bicycle', 'bicycle_hourly');
}

async function realPolls(lakes: LakePair) {
  const polls = [
    'availability_20250729_two_polls.csv',
    'bikelist_20201011194013.csv',
    'bikelist_rows_20250725_1654.json',
  ];
  const log = await lakes.runAlike(
    'bicycle',
    '--at',
    '2025-07-25 16:54',
    '--from',
    ...polls.map((name) => real(`bicycle/${name}`)),
  );
  expect(log).toMatch(/Decoded on this machine, not by Spark: \S+bikelist_20201011194013.csv/);
  await lakes.expectSameTables('bicycle', 'bicycle_hourly');
  await lakes.expectSameRejects();
}

async function generatedListings(lakes: LakePair, files: Sandbox) {
  for (const [path, csv] of demoListings('2026-06-30', 2000)) files.write(`raw/${path}`, csv);
  expect(await lakes.runAlike('parts', '--dt', '2026-06-30', '--from', files.path('raw'))).not.toContain(
    'Decoded on this machine',
  );
  await lakes.expectSameTables('parts_normalized', 'parts_summary', 'rejects');
  for (const mart of ['name_price_summary', 'part_no_canonical_name']) {
    const path = `data/parts/mart/${mart}/dt=2026-06-30/part-00000.csv`;
    expect(lakes.spark.read(path)).toBe(lakes.duckdb.read(path));
  }
}

async function generatedBlog(lakes: LakePair, files: Sandbox) {
  for (const [name, chunks] of demoBlog('2026-06-30', { articles: 60, likes: 900, comments: 200 })) {
    files.write(`blog/${name}`, [...chunks].join(''));
  }
  await lakes.runAlike('metrics', '--from', files.path('blog'), '--metric-date', '2026-06-25..2026-06-30');
  await lakes.expectSameTables('article_metrics');
}

async function realSite(lakes: LakePair) {
  await lakes.runAlike('metrics', '--from', real('articles'), '--like-weight', '0.1');
  await lakes.expectSameTables('article_metrics');
  await lakes.expectSameRejects();
}
