import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { Context } from '../../src/engine/context.ts';
import { countRows } from '../../src/lake/files.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { runBronze } from '../../src/pipelines/kpop/bronze/bronze.ts';
import { compressTakenLanding } from '../../src/pipelines/kpop/bronze/compress-landing.ts';
import { bronzeTable } from '../../src/pipelines/kpop/bronze/tables.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';

const compress = (context: Context) => compressTakenLanding(context, { olderThan: 0, dryRun: false });
const bronzeRows = async ({ store }: Context) => countRows((await openTable(store, bronzeTable)).files);

/** Runs bronze, and lets another process work between its listing of the landing files and their reading. */
async function runOvertaken(dir: string, overtake: (other: Context) => Promise<{ files: number }>) {
  const other = testContext({}, dir);
  let calls = 0;
  let compressed = 0;
  const localPaths: Context['store']['localPaths'] = async (files) => {
    // The first call is for their fingerprints.
    if (files[0]?.key.startsWith('data/landing/') && ++calls === 2) compressed = (await overtake(other)).files;
    return other.store.localPaths(files);
  };
  const result = await runBronze(testContext({ store: { ...other.store, localPaths } }), {});
  return { compressed, unusable: result.unusable_files, rows: await bronzeRows(other) };
}

const takeAndCompress = (other: Context) => runBronze(other, {}).then(() => compress(other));

test('a run carries on when another takes and compresses the file that it was about to read', async () => {
  const box = sandbox();
  const rows = ['a', 'b'].map((video_id) => ({ video_id, text: 'aespa MV', ts: 1.7e12, fetched_at: 1.75e12 }));
  box.write('data/landing/events_1750000000000.json', ndjson(rows));
  expect(await runOvertaken(box.dir, takeAndCompress)).toEqual({ compressed: 1, unusable: [], rows: 2 });
});

test.each([
  ['migrates too', takeAndCompress],
  ['only compresses', compress],
])('the migration of format 1 recovers the same rows beside a process that %s', async (_, overtake) => {
  const [calm, raced] = [sandbox().dir, sandbox().dir];
  for (const dir of [calm, raced]) cpSync('test/fixtures/lake-format-1', dir, { recursive: true });
  const undisturbed = testContext({}, calm);
  await runBronze(undisturbed, {});
  const { compressed, ...result } = await runOvertaken(raced, overtake);
  expect(compressed).toBeGreaterThan(0);
  expect(result).toEqual({ unusable: [], rows: await bronzeRows(undisturbed) });
});
