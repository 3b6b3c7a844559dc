import { join } from 'node:path';
import { type BenchCase, withinBudget } from '../measure.ts';
import { againstSpark, measureSpark, runTrial } from '../spark/compare.ts';
import { measureImport, writeSnapshots } from '../stream-data.ts';

const agreements = [
  'SELECT ymd, hh, basis, count(*), sum(rent_cnt), sum(return_cnt), max(crt_ts) FROM bicycle GROUP BY ALL ORDER BY ALL',
  `SELECT ymd, hh, count(*), sum(rent_cnt), sum(empty_snapshots), sum(lst_prk_cnt), avg(avg_prk_cnt)
    FROM bicycle_hourly GROUP BY ALL ORDER BY ALL`,
];

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(1_000_000 * scale);
  const file = join(folder, 'polls.ndjson');
  writeSnapshots(file, rows);
  const trial = await runTrial(folder, {
    files: [file],
    ours: (lake) => measureImport(['bicycle', '--from', file], lake, rows),
    spark: (lake) => measureSpark('bicycle.py', [file], lake),
    agreements,
  });
  return [
    againstSpark(`bicycle, ${rows.toLocaleString('en')} rows`, trial, 8),
    withinBudget('The same: time and memory', trial.ours, 20),
  ];
};
