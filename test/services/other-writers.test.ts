import { cpSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { ndjson, type Sandbox, sandbox } from '../support/cli.ts';
import { pythonPeer, runPython } from './peers/python.ts';

let python: string;
beforeAll(async () => void (python = await pythonPeer('readers')));

const [reviews, jobs] = ['data/review/reviews', 'data/review/jobs'];

function deltaRs(lake: Sandbox, ...steps: [table: string, action: string, argument?: unknown][]) {
  const script = new URL('scripts/change_table.py', import.meta.url);
  return runPython(python, script, [
    JSON.stringify(steps.map(([table, action, it]) => [lake.path(table), action, it])),
  ]);
}

async function load(lake: Sandbox, pipeline: string, rows: object[]) {
  const { code, stderr } = await lake.run([pipeline, '--from', lake.write('rows.ndjson', ndjson(rows))]);
  expect(code, stderr).toBe(0);
  return stderr;
}
const loadReviews = (lake: Sandbox, ...ids: string[]) =>
  load(
    lake,
    'review',
    ids.map((id) => ({ job_id: id[0], review_id: id, review_text: '좋아요', rating: 5 })),
  );

test("review_jobs follows delta-rs's delete and restore, of either table, and doctor sees the time between", async () => {
  const lake = sandbox();
  const totals = () => lake.query('SELECT job_id, total_reviews AS n FROM review_jobs ORDER BY 1');
  await loadReviews(lake, 'a1', 'b1');
  await loadReviews(lake, 'a2');
  await deltaRs(lake, [reviews, 'delete', "job_id = 'b'"]);
  expect(await lake.run(['doctor', '--deep'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('disagrees with reviews on the job b'),
  });
  expect(await loadReviews(lake, 'a3')).toContain('Another program changed reviews');
  expect(await totals()).toEqual([{ job_id: 'a', n: 3 }]);

  await deltaRs(lake, [jobs, 'restore', 0]);
  expect(await loadReviews(lake, 'a4')).toContain('Another program changed review_jobs');
  expect(await totals()).toEqual([{ job_id: 'a', n: 4 }]);

  await deltaRs(lake, [reviews, 'restore', 0]);
  await loadReviews(lake, 'a5');
  expect(await totals()).toEqual([
    { job_id: 'a', n: 2 },
    { job_id: 'b', n: 1 },
  ]);
});

test('bicycle_hourly loses an hour that delta-rs deleted', async () => {
  const lake = sandbox();
  const at = (hour: number) => ({ stt_id: 'ST-1', tot_prk_cnt: 3, crt_dttm: `2025-01-12 ${hour}:00:00` });
  await load(lake, 'bicycle', [at(10), at(15)]);
  await deltaRs(lake, ['data/bicycle/snapshots', 'delete', "hh = '10'"]);
  expect(await load(lake, 'bicycle', [at(20)])).toContain('Another program changed bicycle');
  expect(await lake.query('SELECT hh FROM bicycle_hourly ORDER BY 1')).toEqual([{ hh: '15' }, { hh: '20' }]);
});

test('a description and comments outlive a new schema, and delta.appendOnly is obeyed', async () => {
  const lake = sandbox();
  cpSync('test/fixtures/lake-format-1', lake.dir, { recursive: true });
  await deltaRs(
    lake,
    [reviews, 'describe', 'All reviews'],
    [reviews, 'comment', 'rating'],
    [reviews, 'properties', { 'delta.appendOnly': 'true' }],
  );
  await loadReviews(lake, 'a1');
  expect(await deltaRs(lake, [reviews, 'read'])).toEqual([
    { description: 'All reviews', comments: { rating: { comment: 'ours' } } },
  ]);
  const { id } = (await lake.json(['undo'])).imports.find((entry: any) => entry.pipeline === 'review');
  expect(await lake.run(['undo', id])).toMatchObject({ code: 1, stderr: expect.stringContaining('delta.appendOnly') });
});
