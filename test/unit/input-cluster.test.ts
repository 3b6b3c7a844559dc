import { expect, test } from 'vitest';
import { csvQueries } from '../../src/input/cluster/csv.ts';
import type { ClusterFile } from '../../src/input/cluster/lines.ts';
import { createReading } from '../../src/input/reading.ts';
import { snapshotSpec } from '../../src/pipelines/bicycle/spec.ts';
import { inputBench } from '../support/input.ts';

const { context, read } = inputBench();
const spec = snapshotSpec(false);

test('a file with assumed values is not left to Spark, which would take an empty hour for midnight', async () => {
  const head = 'stt_id,crt_dttm,crt_hour,tot_prk_cnt';
  const seen: ClusterFile = { index: 0, head, file: { source: 'a.csv', path: 'a.csv' }, unbalancedLines: 0 };
  expect(await csvQueries(createReading(context, spec, {}), [seen])).toEqual([]);
  expect(seen.whyLocal).toContain('recognised by content');

  const { rejects } = await read({ 'a.csv': `${head}\nA,2024-03-01,7,5\nA,2024-03-01,,6\n` }, { spec });
  expect(rejects).toMatchObject([{ line: 3, reason: 'crt_hour is missing' }]);
});
