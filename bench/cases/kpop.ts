import { deepStrictEqual } from 'node:assert';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { landCatalogue } from '../kpop-data.ts';
import { agreements, landingFiles, runSpark, tolerance } from '../kpop-trial.ts';
import { type BenchCase, type Measured, measurePipeline, withinBudget } from '../measure.ts';
import { againstSpark, makeFolder, queryLake, runTrial } from '../spark/compare.ts';

/** Lands the rows once, and gives what takes them to gold in any empty lake and checks the totals. */
export async function land(
  source: string,
  rows: number,
  ...flags: string[]
): Promise<(lake: string) => Promise<Measured>> {
  const expected = await landCatalogue(source, rows);
  return async (lake) => {
    symlinkSync(join(source, 'data/landing'), join(makeFolder(lake, 'data'), 'landing'));
    const measured = await measurePipeline(['run', ...flags], { cwd: lake });
    const totals = 'SELECT sum(total_videos) AS videos, sum(total_engagement) AS engagement FROM gold';
    deepStrictEqual(await queryLake(lake, totals), [expected]);
    return measured;
  };
}

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(1_000_000 * scale);
  const runSmall = await land(folder, rows);
  const files = landingFiles(folder);
  const trial = await runTrial(folder, {
    files,
    ours: runSmall,
    spark: (lake) => runSpark(lake, files),
    agreements,
    tolerance,
  });

  const { ours, spark, floor } = trial;
  const memory = ours.peakMb / spark.peakMb;
  const overFloor = ours.seconds / floor.seconds;
  return [
    againstSpark(
      `${rows.toLocaleString('en')} events of ${(rows / 5).toLocaleString('en')} videos, landing to gold`,
      trial,
      10,
    ),
    {
      work: 'The same: memory',
      measured: `${memory.toFixed(2)} of Spark's`,
      target: 'half or less',
      met: memory <= 0.5,
    },
    {
      work: 'The same: the floor',
      measured: `${overFloor.toFixed(1)}× its time`,
      target: 'within 6×',
      met: overFloor <= 6,
    },
    withinBudget('The same: time and memory', ours, 15),
  ];
};
