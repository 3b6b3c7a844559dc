import { deepStrictEqual } from 'node:assert';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { landYear } from '../kpop-data.ts';
import { type BenchCase, describe, type Measured, measurePipeline } from '../measure.ts';

async function landingToGold(root: string, rows: number, flags: string[]): Promise<Measured> {
  const expected = landYear(root, rows);
  const measured = await measurePipeline(['run', '--root', root, ...flags]);
  const sql = 'SELECT sum(total_videos) AS videos, sum(total_engagement) AS engagement FROM gold';
  const { stdout } = await measurePipeline(['query', sql, '--root', root, '--json']);
  deepStrictEqual(JSON.parse(stdout), { rows: [expected] });
  rmSync(root, { recursive: true });
  return measured;
}

export const run: BenchCase = async ({ folder, scale }) => {
  const million = await landingToGold(join(folder, '1m'), 1e6 * scale, []);
  const tenMillion = await landingToGold(join(folder, '10m'), 1e7 * scale, ['--memory-limit', '3GB']);
  const ratio = tenMillion.seconds / million.seconds;
  return [
    {
      work: '1M events, landing to gold',
      measured: describe(million),
      target: '15 s and 2 GB',
      met: million.seconds <= 15 && million.peakMb <= 2048,
    },
    {
      work: '10M events, with `--memory-limit 3GB`',
      measured: `${describe(tenMillion)}: ${ratio.toFixed(1)}× the time of 1M`,
      target: 'at most 12×, within 4 GB',
      met: ratio <= 12 && tenMillion.peakMb <= 4096,
    },
  ];
};
