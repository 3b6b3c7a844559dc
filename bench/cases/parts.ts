import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { demoListings } from '../../src/pipelines/parts/demo.ts';
import { type BenchCase, describe, measurePipeline } from '../measure.ts';

const dt = '2026-02-16';

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(250_000 * scale);
  for (const [path, csv] of demoListings(dt, rows)) {
    mkdirSync(dirname(join(folder, 'raw', path)), { recursive: true });
    writeFileSync(join(folder, 'raw', path), csv);
  }
  const measured = await measurePipeline(['parts', '--dt', dt, '--from', 'raw', '--json'], { cwd: folder });
  const { normalized } = JSON.parse(measured.stdout) as { normalized: { rows: number } };
  return [
    {
      work: `parts: a day of ${rows.toLocaleString('en')} listings, ${normalized.rows.toLocaleString('en')} rows of part × car`,
      measured: describe(measured),
      target: 'under 5 s',
      met: measured.seconds < 5,
    },
  ];
};
