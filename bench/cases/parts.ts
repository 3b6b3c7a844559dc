import { join } from 'node:path';
import { demoListings } from '../../src/pipelines/parts/demo.ts';
import { csvLine } from '../../src/runtime/csv.ts';
import { type BenchCase, measurePipeline, withinBudget } from '../measure.ts';
import { againstSpark, measureSpark, queryLake, runTrial, writeFile } from '../spark/compare.ts';

const dt = '2026-02-16';

const agreements = [
  'SELECT source, count(*), count(DISTINCT part_no), sum(price) FROM parts_normalized GROUP BY ALL ORDER BY ALL',
  `SELECT car_type, count(*), sum(length(part_official_name)), sum(min_price), sum(max_price)
    FROM parts_summary GROUP BY ALL ORDER BY ALL`,
];

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(250_000 * scale);
  const raw = join(folder, 'raw');
  const trial = await runTrial(folder, {
    files: [...demoListings(dt, rows)].map(([path, csv]) => writeFile(join(raw, path), csv)),
    ours: (lake) => measurePipeline(['parts', '--dt', dt, '--from', raw], { cwd: lake }),
    // Spark is handed the car of each spelling, while our time includes working those out.
    async spark(lake, ourLake) {
      const cars = await queryLake(ourLake, 'SELECT DISTINCT car_type_raw, car_type FROM parts_normalized');
      const lines = [['car_type_raw', 'car_type'], ...cars.map(Object.values)].map(csvLine);
      return measureSpark('parts.py', [raw, dt, writeFile(join(folder, 'spellings.csv'), lines.join(''))], lake);
    },
    agreements,
  });
  return [
    againstSpark(`parts, ${rows.toLocaleString('en')} listings`, trial, 10),
    withinBudget('The same: time and memory', trial.ours, 5),
  ];
};
