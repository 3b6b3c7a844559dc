import { join } from 'node:path';
import { type BenchCase, measurePipeline } from '../measure.ts';
import { checkAllRead, fileFinding, writeSnapshots } from '../stream-data.ts';

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(1_000_000 * scale);
  writeSnapshots(join(folder, 'polls.ndjson'), rows);
  const measured = await measurePipeline(['bicycle', '--from', 'polls.ndjson', '--json'], { cwd: folder });
  checkAllRead(measured, rows);
  return [fileFinding(`bicycle: ${rows.toLocaleString('en')} rows from a file`, measured)];
};
