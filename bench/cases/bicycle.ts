import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type BenchCase, type Finding, withinBudget } from '../measure.ts';
import { againstSpark, measureSpark, runTrial } from '../spark/compare.ts';
import { measureImport, writeSnapshots } from '../stream-data.ts';

const agreements = [
  'SELECT ymd, hh, basis, count(*), sum(rent_cnt), sum(return_cnt), max(crt_ts) FROM bicycle GROUP BY ALL ORDER BY ALL',
  `SELECT ymd, hh, count(*), sum(rent_cnt), sum(empty_snapshots), sum(lst_prk_cnt), avg(avg_prk_cnt)
    FROM bicycle_hourly GROUP BY ALL ORDER BY ALL`,
];

const [stations, minutesInDay] = [300, 1440];

async function importMinutes(folder: string, days: number): Promise<number> {
  const [file, lake] = [join(folder, `${days}-days.csv`), join(folder, `${days}-days`)];
  mkdirSync(lake);
  writeFileSync(file, 'station_id,time,bikes\n');
  for (let minute = 0; minute < days * minutesInDay; minute++) {
    const time = new Date(Date.UTC(2025, 2, 1, 0, minute)).toISOString();
    const poll = Array.from({ length: stations }, (_, id) => `S${id},${time},${((minute >> 2) * (id + 1)) % 23}\n`);
    appendFileSync(file, poll.join(''));
  }
  return (await measureImport(['bicycle', '--from', file], lake, days * minutesInDay * stations)).seconds;
}

async function longImport(folder: string, days: number): Promise<Finding> {
  const [short, long] = [await importMinutes(folder, days), await importMinutes(folder, 10 * days)];
  return {
    work: `bicycle, ${stations} stations by the minute: ${10 * days} days against ${days}`,
    measured: `${(long / short).toFixed(1)}× (${long.toFixed(1)} s and ${short.toFixed(1)} s)`,
    target: 'at most 12×',
    met: long / short <= 12,
  };
}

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
    againstSpark(`bicycle, ${rows.toLocaleString('en')} rows`, trial, 10),
    withinBudget('The same: time and memory', trial.ours, 20),
    await longImport(folder, Math.max(1, Math.round(3 * scale))),
  ];
};
