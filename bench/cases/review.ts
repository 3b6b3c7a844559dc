import { join } from 'node:path';
import { type BenchCase, measurePipeline } from '../measure.ts';
import { checkAllRead, fileFinding, writeReviews } from '../stream-data.ts';

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(1_000_000 * scale);
  writeReviews(join(folder, 'reviews.ndjson'), rows);
  const findings = [];
  for (const [root, ...flags] of [['tables'], ['both', '--out', 'out.ndjson']]) {
    const args = ['review', '--from', 'reviews.ndjson', '--root', root!, '--json', ...flags];
    const measured = await measurePipeline(args, { cwd: folder });
    checkAllRead(measured, rows);
    const work = `review: ${rows.toLocaleString('en')} rows from a file${flags.length > 0 ? ', with `--out`' : ''}`;
    findings.push(fileFinding(work, measured));
  }
  return findings;
};
