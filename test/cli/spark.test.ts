import { expect, test } from 'vitest';
import { freePort } from '../services/peers/install.ts';
import { ndjson, sandbox } from '../support/cli.ts';

test('--engine spark needs an address, and exits 75 without a cluster there, showing no token', async () => {
  const lake = sandbox({ PIPELINE_ENGINE: 'spark' });
  expect(await lake.run(['bronze'])).toMatchObject({ code: 2, stderr: expect.stringContaining('--spark-url sc://') });

  const env = { SPARK_REMOTE: `sc://127.0.0.1:${await freePort()}/;token=s3cr3t-token` };
  // The cluster is not asked for anything until there is work.
  expect(await lake.json(['bronze'], { env })).toMatchObject({ files: 0 });
  lake.write('data/landing/events_1.json', ndjson([{ video_id: 'a', ts: Date.UTC(2026, 0, 1) }]));
  const { code, stderr } = await lake.run(['bronze', '--verbose'], { env });
  expect([code, stderr]).toEqual([75, expect.stringContaining('error: Cannot reach Spark at 127.0.0.1:')]);
  expect(stderr).not.toContain('s3cr3t');
  expect(await lake.json(['bronze', '--engine', 'duckdb'])).toMatchObject({ rows_kept: 1 });
});
