// fixtures/lake-format-1 was written by the first release, from generated data. Never regenerate it: add a new one.
import { createHash } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';

const fixture = 'test/fixtures/lake-format-1';
const stored: Record<string, { rows: number; columns: string; sha256: string }> = JSON.parse(
  readFileSync(`${fixture}.json`, 'utf8'),
);

function oldLake() {
  const lake = sandbox({ PIPELINE_NOW: '2026-03-11T11:00:00Z' });
  cpSync(fixture, lake.dir, { recursive: true });
  return lake;
}

test('a lake of format 1 opens whole', async () => {
  const lake = oldLake();
  const lists = Object.keys(stored).map((name) => `(SELECT list(whole_row) FROM ${name} AS whole_row) AS ${name}`);
  const [tables] = await lake.query(`SELECT ${lists.join(', ')}`);
  for (const [name, { rows, columns, sha256 }] of Object.entries(stored)) {
    const lines = tables[name].map((row: any) => JSON.stringify(columns.split(' ').map((column) => row[column])));
    expect([lines.length, createHash('sha256').update(lines.sort().join('\n')).digest('hex')], name).toEqual([
      rows,
      sha256,
    ]);
  }
  expect((await lake.json(['doctor', '--deep'])).ok).toBe(true);
  expect((await lake.json(['predict', '--set', 'total_engagement=10000000'])).predictions).toHaveLength(1);
});

test('work goes on where it stopped', async () => {
  const lake = oldLake();
  // Retention has removed this video's rows. It had 82,732 views.
  const row = {
    video_id: 'GHY11rFCRsR',
    ts: Date.parse('2026-03-01'),
    fetched_at: Date.parse('2026-03-11'),
    view_count: 82_832,
  };
  lake.write('data/landing/new.json', ndjson([row]));
  expect(await lake.json(['run', '--bloom-capacity', '500'])).toMatchObject({
    bronze: { files: 1, rows_kept: 1 },
    silver: { rows_read: 1 },
  });
  expect(await lake.query("SELECT total_engagement FROM gold WHERE artist = 'OTHER'")).toEqual([
    { total_engagement: 6_336_563 + 100 },
  ]);
});
