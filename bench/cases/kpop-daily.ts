import { join } from 'node:path';
import { copyHistory, linkLake } from '../history.ts';
import { agreements, runPolars, runSpark, tolerance } from '../kpop-trial.ts';
import { type BenchCase, describe, type Measured, measurePipeline } from '../measure.ts';
import { againstSpark, measureFloor, resultsAgree } from '../spark/compare.ts';
import { clockOf, landDays, runHour, runOn } from '../watch-list.ts';

const rounds = 5;

const middle = (runs: Measured[]): Measured => runs.toSorted((a, b) => a.seconds - b.seconds)[rounds >> 1]!;

/** Five days in a row. On each, the four contenders take turns, since a shared machine's speed drifts. Spark takes the first. */
export const run: BenchCase = async ({ folder, scale }) => {
  const place = (name: string): string => join(folder, name);
  const [young, old, polarsLake, sparkLake] = [place('young'), place('old'), place('polars'), place('spark')];
  const afterFirstDay = place('first-day');
  const { days: youngDays } = await copyHistory(young, 'month', scale);
  const { videos, days } = await copyHistory(old, 'old', scale);
  for (const lake of [polarsLake, sparkLake]) linkLake(old, lake);
  const land = async (lake: string, day: number): Promise<string> => (await landDays(lake, videos, day, day + 1))[0]!;
  const runs = { young: [] as Measured[], old: [] as Measured[], polars: [] as Measured[], floor: [] as Measured[] };
  const files: string[] = [];
  for (let round = 0; round < rounds; round++) {
    await land(young, youngDays + round);
    const file = await land(old, days + round);
    files.push(file);
    runs.young.push(await runOn(young, youngDays + round));
    runs.old.push(await runOn(old, days + round));
    runs.polars.push(await runPolars(polarsLake, file));
    runs.floor.push(await measureFloor([file], folder));
    if (round === 0) linkLake(old, afterFirstDay);
  }
  const spark = await runSpark(sparkLake, files.slice(0, 1));

  const lastDay = days + rounds - 1;
  const inOld = (...args: string[]): Promise<Measured> => measurePipeline(args, { cwd: old, env: clockOf(lastDay) });
  const quick = { chart: [] as Measured[], bare: [] as Measured[], hourly: [] as Measured[] };
  const hourly = place('hourly');
  linkLake(old, hourly);
  for (let round = 0; round < rounds; round++) {
    quick.chart.push(await inOld('chart'));
    quick.bare.push(await inOld('query', 'select 1'));
    quick.hourly.push(await runHour(hourly, videos, lastDay, 2 + round));
  }
  const [chart, bare, hour] = [middle(quick.chart), middle(quick.bare), middle(quick.hourly)];

  const [ours, early, polars, floor] = [middle(runs.old), middle(runs.young), middle(runs.polars), middle(runs.floor)];
  const peakMb = Math.max(...runs.old.map((measured) => measured.peakMb));
  const times = (other: Measured): number => ours.seconds / other.seconds;
  const sparkAgrees = await resultsAgree([afterFirstDay, sparkLake], agreements, tolerance);
  const polarsAgrees = await resultsAgree([old, polarsLake], agreements, tolerance);
  const work = `Daily K-POP run: ${videos.toLocaleString('en')} videos after ${days} days`;
  return [
    againstSpark(work, { ours, spark, floor, agree: sparkAgrees }, 10),
    {
      work: 'The same: Polars and delta-rs',
      measured: `${times(polars).toFixed(2)}× its time (${describe(polars)}); results ${polarsAgrees ? 'agree' : 'DIFFER'}`,
      target: 'at most 1×',
      met: polarsAgrees && times(polars) <= 1,
    },
    {
      work: 'The same: the floor',
      measured: `${times(floor).toFixed(1)}× its time`,
      target: 'within 4.5×',
      met: times(floor) <= 4.5,
    },
    {
      work: `The same: after ${youngDays} days`,
      measured: `${times(early).toFixed(2)}× that time (${describe(early)})`,
      target: 'within 1.3×',
      met: times(early) <= 1.3,
    },
    { work: 'The same: memory', measured: `at most ${Math.round(peakMb)} MB`, target: '1 GB', met: peakMb <= 1024 },
    {
      work: 'An hourly run for new releases, in that lake',
      measured: `${(1 / times(hour)).toFixed(2)} of a daily run (${describe(hour)})`,
      target: 'under half',
      met: times(hour) > 2,
    },
    {
      work: '`chart`, in that lake',
      measured: `${(chart.seconds / bare.seconds).toFixed(1)}× \`query "select 1"\` (${describe(chart)})`,
      target: 'within 3×',
      met: chart.seconds <= 3 * bare.seconds,
    },
  ];
};
