import { cpSync, readdirSync, rmSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { generateFetches } from '../support/generated-fetches.ts';
import { ndjson, type Sandbox, sandbox } from '../support/cli.ts';
import { pythonPeer, runPython } from './peers/python.ts';

let python: string;
beforeAll(async () => {
  python = await pythonPeer('readers');
});

const readWithPython = (places: string[]) => runPython(python, new URL('read_tables.py', import.meta.url), places);
const sortKeys = (_: string, value: any) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;
const asSet = (rows: object[]) => rows.map((row) => JSON.stringify(row, sortKeys)).sort();

async function expectSameRows(lake: Sandbox) {
  const written = (await lake.json(['status'])).tables.filter((table: any) => table.version !== null);
  const theirs = await readWithPython(written.map(({ name, path }: any) => `${name}=${lake.path(path)}`));
  for (const { name, rows } of written) {
    expect(theirs[name], name).toHaveLength(rows);
    expect(asSet(theirs[name]), name).toEqual(asSet(await lake.query(`FROM ${name}`)));
  }
  return written.map(({ name }: any) => name);
}

test('delta-rs reads the K-POP tables after overwrites, from their checkpoints alone', async () => {
  const lake = sandbox();
  for (const { fetchedAt, rows } of generateFetches({
    rows: 700,
    fetches: 7,
    lastFetchAt: Date.parse('2026-03-07T09:00Z'),
  })) {
    lake.write(`data/landing/${fetchedAt}.json`, `${ndjson(rows)}not JSON\n`);
    await lake.json(['run'], { env: { PIPELINE_NOW: new Date(fetchedAt).toISOString() } });
  }
  await lake.json(['silver', '--rebuild']);
  for (const { path, version } of (await lake.json(['status'])).tables.filter((table: any) => table.version >= 4)) {
    const log = lake.path(`${path}/_delta_log`);
    expect(readdirSync(log), `${path} at ${version}`).toContain('00000000000000000004.checkpoint.parquet');
    for (const name of readdirSync(log)) if (Number(name.slice(0, 20)) < 4) rmSync(`${log}/${name}`);
  }
  expect(await expectSameRows(lake)).toEqual([
    'bronze',
    'silver_events',
    'silver',
    'silver_daily',
    'gold',
    'videos',
    'video_daily',
    'forecasts',
    'acts',
    'rejects',
  ]);
});

test('delta-rs reads the tables of the other pipelines, and of training', async () => {
  const outer = sandbox();
  for (const name of ['review', 'parts', 'bicycle', 'metrics']) await outer.json(['demo', name]);
  const lake = sandbox();
  for (const { fetchedAt, rows } of generateFetches({
    rows: 500,
    fetches: 10,
    lastFetchAt: Date.parse('2026-03-07T09:00Z'),
  })) {
    lake.write(`data/landing/${fetchedAt}.json`, ndjson(rows));
  }
  cpSync(outer.path('pipeline-demo'), lake.dir, { recursive: true });
  await lake.json(['run']);
  await lake.json(['train', '--target', 'tier', '--models', 'LogisticRegression', '--no-mlflow']);
  expect(await expectSameRows(lake)).toEqual(
    expect.arrayContaining([
      'runs',
      'reviews',
      'review_jobs',
      'parts_normalized',
      'parts_summary',
      'bicycle',
      'bicycle_hourly',
      'article_metrics',
    ]),
  );
});

test('openpyxl finds text, numbers and dates in an exported sheet, and no formula', async () => {
  const lake = sandbox();
  lake.write(
    'data/landing/1.json',
    ndjson([{ video_id: '007', text: '=1+1 똠', ts: Date.parse('2026-03-01T09:02Z'), view_count: 3_000_000_000 }]),
  );
  await lake.json(['run']);
  for (const table of ['bronze', 'silver_daily']) await lake.json(['export', table, '--format', 'xlsx']);
  const { bronze, daily } = await readWithPython([
    `bronze=${lake.path('bronze.xlsx')}`,
    `daily=${lake.path('silver_daily.xlsx')}`,
  ]);
  expect(bronze[1]).toEqual(
    expect.arrayContaining([
      ['s', '007'],
      ['s', '=1+1 똠'],
      ['n', 3_000_000_000],
    ]),
  );
  expect(daily[1].slice(0, 2)).toEqual([
    ['s', 'OTHER'],
    ['d', '2026-03-01T00:00:00.000Z'],
  ]);
});
