import { join } from 'node:path';
import { type BenchCase, describe } from '../measure.ts';
import { makeFolder } from '../spark/compare.ts';
import { land } from './kpop.ts';

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(1_000_000 * scale);
  const small = await (await land(join(folder, 'small-source'), rows))(makeFolder(folder, 'small'));
  const runLarge = await land(join(folder, 'large-source'), 10 * rows, '--memory-limit', '4GB');
  const large = await runLarge(makeFolder(folder, 'large'));
  const growth = large.seconds / small.seconds;
  return [
    {
      work: `Ten times ${rows.toLocaleString('en')} events, with \`--memory-limit 4GB\``,
      measured: `${growth.toFixed(1)}× the time (${describe(large)})`,
      target: 'at most 12×, within 4 GB',
      met: growth <= 12 && large.peakMb <= 4096,
    },
  ];
};
