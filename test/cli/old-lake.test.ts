// Each lake in fixtures/ was written by the release of its format, from generated data. Never regenerate one: add another.
// That of format 3 is the one of format 2, carried on in Asia/Seoul with a premiere, a wrong count and a collaboration.
import { createHash } from 'node:crypto';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';

const fixture = 'test/fixtures/lake-format-1';

function oldLake(from = fixture, now = '2026-03-11T11:00:00Z') {
  const lake = sandbox({ PIPELINE_NOW: now });
  cpSync(from, lake.dir, { recursive: true });
  return lake;
}

test.each([1, 2, 3])('a lake of format %i opens whole', async (format) => {
  const lake = oldLake(`test/fixtures/lake-format-${format}`);
  const stored: Record<string, { rows: number; columns: string; sha256: string }> = JSON.parse(
    readFileSync(`test/fixtures/lake-format-${format}.json`, 'utf8'),
  );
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

test('a lake of format 2 charts as it is, and work goes on in it', async () => {
  const lake = oldLake('test/fixtures/lake-format-2');
  const chart = await lake.json(['chart', '--period', 'week']);
  expect([chart.timezone, chart.rows.length > 0, JSON.parse(lake.read('data/_lake.json'))]).toEqual([
    'UTC',
    true,
    { format: 2 },
  ]);
  // Retention has removed this video's rows. It had 39,783 views.
  const row = { video_id: 'dLpgM2FI_Ne', fetched_at: Date.parse('2026-03-11'), view_count: 39_883 };
  lake.write('data/landing/new.json', ndjson([row]));
  const { bronze, silver, gold } = await lake.json(['run', '--bloom-capacity', '500']);
  expect([bronze.files, silver.rows_read, silver.rebuilt, silver.upgraded_from]).toEqual([1, 1, null, 2]);
  expect(gold.ranking).toContainEqual(
    expect.objectContaining({ artist: 'NEWJEANS', total_engagement: 2_609_557 + 100 }),
  );
});

test('work goes on where format 1 stopped', async () => {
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
  expect(JSON.parse(lake.read('data/_lake.json'))).toEqual({ format: 3 });
  expect((await lake.json(['doctor', '--deep'])).findings).toContainEqual(
    expect.objectContaining({ status: 'ok', detail: expect.stringContaining('each K-POP table agrees') }),
  );
  // Format 1 kept no counts of the rows that it removed.
  expect(await lake.run(['silver', '--rebuild', '--view-weight', '0.1'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('The weights cannot change'),
  });
});

// One video gains 100 views a day until March 9, and then none: format 1 dropped those seven sightings. It also took a
// row that was fetched "in 2062".
const withDropped = () => oldLake('test/fixtures/lake-format-1-unchanged-counts', '2026-03-16T02:00:00Z');

test('the migration recovers dropped sightings from the landing files, and a format 1 import can be undone', async () => {
  const lake = withDropped();
  expect(await lake.json(['gold'])).toMatchObject({
    as_of: '2026-03-16',
    ranking: [{ artist: 'AESPA', total_engagement: 1900, growth_rate_7d: -100, trend_direction: 'FALLING' }],
  });
  const { imports } = await lake.json(['undo']);
  expect(imports.map(({ rows }: any) => rows).sort()).toEqual([1, 9]);
  await lake.json(['undo', imports.find(({ rows }: any) => rows === 9).id]);
  expect(await lake.query('SELECT video_id FROM bronze')).toEqual([{ video_id: 'b' }]);
});

test('where the landing files are gone, the migration says that time is unmeasured', async () => {
  const lake = withDropped();
  rmSync(lake.path('data/landing'), { recursive: true });
  const row = {
    video_id: 'c',
    text: 'BTS MV',
    ts: Date.parse('2025-01-01'),
    fetched_at: Date.parse('2026-03-16'),
    view_count: 5,
  };
  lake.write('data/landing/new.json', ndjson([row]));
  const { stdout, stderr } = await lake.run(['run']);
  expect(stderr).toContain('1 of 2 videos have unmeasured time');
  expect(stderr).toContain('fetched in the future, up to 2062-03-07');
  expect(stdout).toContain('not measured since 2026-03-09');
});
