import { join } from 'node:path';
import { type BenchCase, measurePipeline } from '../measure.ts';
import { againstSpark, resultsAgree, makeFolder, measureFloor, measureSpark } from '../spark/compare.ts';
import { writeSnapshots } from '../stream-data.ts';

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(1_000_000 * scale);
  const file = join(folder, 'polls.ndjson');
  writeSnapshots(file, rows);
  const lakes: [string, string] = [makeFolder(folder, 'ours'), makeFolder(folder, 'spark')];
  const trial = {
    ours: await measurePipeline(['bicycle', '--from', file], { cwd: lakes[0] }),
    spark: await measureSpark('bicycle.py', [file], lakes[1]),
    floor: await measureFloor([file], folder),
  };
  const agree = await resultsAgree(lakes, [
    'SELECT ymd, hh, basis, count(*), sum(rent_cnt), sum(return_cnt), max(crt_ts) FROM bicycle GROUP BY ALL ORDER BY ALL',
    `SELECT ymd, hh, count(*), sum(rent_cnt), sum(empty_snapshots), sum(lst_prk_cnt), avg(avg_prk_cnt)
      FROM bicycle_hourly GROUP BY ALL ORDER BY ALL`,
  ]);
  return [againstSpark(`bicycle, ${rows.toLocaleString('en')} rows`, { ...trial, agree }, 8)];
};
