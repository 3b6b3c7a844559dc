// A project that nobody looks after: it tidies up by itself, and keeps YouTube's data no longer than it was told to.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ndjson, type Sandbox, sandbox } from '../support/cli.ts';

const start = Date.parse('2026-01-01T00:05:00Z');
const timeOf = (day: number) => start + day * 86_400_000;
const on = (day: number) => ({ env: { PIPELINE_NOW: new Date(timeOf(day) + 60_000).toISOString() } });
const row = (video_id: string, text: string, day: number, view_count: number) => ({
  video_id,
  text,
  ts: Date.parse('2025-06-01'),
  fetched_at: timeOf(day),
  view_count,
});
const daily = (day: number) => row('daily', "aespa 'Whiplash' MV", day, 1000 + 100 * day);
const dormant = (day: number, views: number) => row('dormant', "ITZY 'Forgotten' Dance Practice", day, views);

function runDay(project: Sandbox, day: number, rows: object[] = [daily(day)], ...flags: string[]) {
  project.write('today.json', ndjson(rows));
  return project.json(['run', '--from', 'today.json', ...flags], on(day));
}

function projectWith(settings: string) {
  const project = sandbox();
  project.write('pipeline.yaml', `watch: false\ntrain: false\n${settings}`);
  return project;
}

const filesIn = (box: Sandbox, folder: string, name: RegExp) =>
  (readdirSync(box.path(folder), { recursive: true }) as string[])
    .filter((file) => name.test(file))
    .map((file) => join(box.path(folder), file));

/** Searches everything under data/: Parquet files by their rows, whether or not a table still uses them. */
async function findIn(box: Sandbox, pattern: RegExp) {
  const texts = filesIn(box, 'data', /\.json(\.gz)?$/).map((file) =>
    String(file.endsWith('.gz') ? gunzipSync(readFileSync(file)) : readFileSync(file)),
  );
  const selects = filesIn(box, 'data', /\.parquet$/).map(
    (file) => `SELECT to_json(t)::VARCHAR AS line FROM '${file}' t`,
  );
  return [...texts, ...(await box.query(selects.join(' UNION ALL '))).map(({ line }) => line)].flatMap(
    (text) => pattern.exec(text)?.[0] ?? [],
  );
}

const totals = (box: Sandbox) => box.query('SELECT artist, total_engagement AS total FROM gold ORDER BY 1');

test('a project removes replaced files and compresses old landing files, and undo still works', async () => {
  const [project, untidy] = [projectWith(''), projectWith('tidy: false\n')];
  for (const day of [0, 1, 2, 10]) await Promise.all([runDay(project, day), runDay(untidy, day)]);
  const landed = (box: Sandbox) => filesIn(box, 'data/landing', /^events/).map((file) => file.endsWith('.gz'));
  expect([landed(project), landed(untidy)]).toEqual([
    [true, true, true, false],
    [false, false, false, false],
  ]);
  // Gold is written whole each day. The file that day 10 replaced has its week yet to come.
  expect([project, untidy].map((box) => filesIn(box, 'data/gold', /^features\/part/).length)).toEqual([2, 4]);

  // Each rebuild replaces every file.
  for (let round = 0; round < 3; round++) await untidy.json(['run', '--rebuild'], on(10));
  const space = async () =>
    (await untidy.json(['doctor'], on(18))).findings.filter(({ check }: any) => check === 'space');
  expect(await space()).toMatchObject([{ fix: 'Run `pipeline maintain`.' }]);
  await untidy.json(['maintain'], on(18));
  expect(await space()).toEqual([]);

  expect(await project.json(['run'], on(10))).toMatchObject({ bronze: { files: 0 }, silver: { updated: false } });
  const { imports } = await project.json(['undo'], on(10));
  await project.json(['undo', imports[1].id], on(10));
  await project.json(['run'], on(11));
  expect(await project.query('SELECT view_count FROM bronze ORDER BY 1')).toEqual(
    [1000, 1200, 2000].map((view_count) => ({ view_count })),
  );
});

test('with `retain: 30d`, no old count or title is left in any file, and no total changes', async () => {
  const project = projectWith('retain: 30d\n');
  await runDay(project, 0, [daily(0), dormant(0, 7_000_001)]);
  await runDay(project, 1, [daily(1), dormant(1, 7_654_321)]);
  expect(await findIn(project, /view_count\\?":7654321/)).not.toEqual([]);
  for (const day of [20, 31, 32, 51]) await runDay(project, day);
  expect(await findIn(project, /(view_count|_views)\\?":7654321|Forgotten/)).toEqual([]);
  const expected = (itzy: number, day: number) => [
    { artist: 'AESPA', total: 1000 + 100 * day },
    { artist: 'ITZY', total: itzy },
  ];
  expect(await totals(project)).toEqual(expected(7_654_321, 51));

  await runDay(project, 52, [daily(52), dormant(52, 7_700_000)]);
  expect(await totals(project)).toEqual(expected(7_700_000, 52));
  await project.json(['run', '--rebuild'], on(52));
  expect(await totals(project)).toEqual(expected(7_700_000, 52));
  expect((await project.json(['doctor', '--deep'], on(52))).ok).toBe(true);
});

test('the audited rule keeps counts and drops titles, and a rebuild still knows the act and the kind', async () => {
  const project = projectWith('maintain:\n  retain: audited\n');
  await runDay(project, 0, [daily(0), dormant(0, 7_654_321)]);
  await runDay(project, 40);
  await project.json(['run', '--rebuild'], on(41));
  expect(await findIn(project, /Forgotten/)).toEqual([]);
  expect(await project.query("SELECT view_count, artist FROM bronze WHERE video_id = 'dormant'")).toEqual([
    { view_count: 7_654_321, artist: 'ITZY' },
  ]);
  expect(await project.query("SELECT artist, kind <> 'other' AS has_kind FROM videos WHERE title IS NULL")).toEqual([
    { artist: 'ITZY', has_kind: true },
  ]);
  await runDay(project, 1096);
  expect(await project.query('SELECT count(*) AS n FROM bronze')).toEqual([{ n: 2 }]);
});

test("--retain clears the counts that an earlier release wrote into the tables' logs", async () => {
  const lake = sandbox();
  cpSync(new URL('../fixtures/lake-format-2', import.meta.url), lake.dir, { recursive: true });
  const before = await totals(lake);
  const bound = /Values\\?":\{[^}]*"view_count/;
  expect(await findIn(lake, bound)).not.toEqual([]);
  await lake.json(['maintain', '--retain', '30d'], on(700));
  expect(await findIn(lake, bound)).toEqual([]);
  await lake.json(['run'], on(700));
  expect(await totals(lake)).toEqual(before);
});

test("a table's own delta.deletedFileRetentionDuration outranks the grace", async () => {
  const lake = sandbox();
  await runDay(lake, 0);
  const [first] = filesIn(lake, 'data/gold/features/_delta_log', /0\.json$/);
  const property = '"configuration":{"delta.deletedFileRetentionDuration":"interval 90 days",';
  writeFileSync(first!, readFileSync(first!, 'utf8').replace('"configuration":{', property));
  for (const day of [1, 2, 10, 11]) await runDay(lake, day);
  const removed = async (day: number, ...flags: string[]) =>
    (await lake.json(['maintain', ...flags], on(day))).tables.find(({ table }: any) => table === 'gold').files_removed;
  expect([await removed(20), await removed(20, '--grace', '0s'), await removed(93)]).toEqual([0, 0, 2]);
});
