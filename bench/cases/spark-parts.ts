import { join } from 'node:path';
import { demoListings } from '../../src/pipelines/parts/demo.ts';
import { csvLine } from '../../src/runtime/csv.ts';
import { type BenchCase, measurePipeline } from '../measure.ts';
import {
  againstSpark,
  resultsAgree,
  makeFolder,
  measureFloor,
  measureSpark,
  queryLake,
  writeFile,
} from '../spark/compare.ts';

const dt = '2026-02-16';

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(250_000 * scale);
  const raw = join(folder, 'raw');
  const files = [...demoListings(dt, rows)].map(([path, csv]) => writeFile(join(raw, path), csv));
  const lakes: [string, string] = [makeFolder(folder, 'ours'), makeFolder(folder, 'spark')];
  const ours = await measurePipeline(['parts', '--dt', dt, '--from', raw], { cwd: lakes[0] });

  // Spark is handed the car of each spelling, while our time includes working those out.
  const cars = await queryLake(lakes[0], 'SELECT DISTINCT car_type_raw, car_type FROM parts_normalized');
  const lines = [['car_type_raw', 'car_type'], ...cars.map(Object.values)].map(csvLine);
  const spark = await measureSpark(
    'parts.py',
    [raw, dt, writeFile(join(folder, 'spellings.csv'), lines.join(''))],
    lakes[1],
  );

  const agree = await resultsAgree(lakes, [
    'SELECT source, count(*), count(DISTINCT part_no), sum(price) FROM parts_normalized GROUP BY ALL ORDER BY ALL',
    `SELECT car_type, count(*), sum(length(part_official_name)), sum(min_price), sum(max_price)
      FROM parts_summary GROUP BY ALL ORDER BY ALL`,
  ]);
  return [
    againstSpark(
      `parts, ${rows.toLocaleString('en')} listings`,
      { ours, spark, floor: await measureFloor(files, folder), agree },
      8,
    ),
  ];
};
