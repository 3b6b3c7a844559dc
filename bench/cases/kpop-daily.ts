import { generateFetches } from '../../src/pipelines/kpop/demo.ts';
import { lastFetchAt, writeLandingFile } from '../kpop-data.ts';
import { agreements, landingFiles, runSpark } from '../kpop-trial.ts';
import { type BenchCase, measurePipeline } from '../measure.ts';
import { againstSpark, makeFolder, measureFloor, middleOfThree, resultsAgree } from '../spark/compare.ts';

/** We take the last three days in a run each, and Spark's timed run takes the last. */
export const run: BenchCase = async ({ folder, scale }) => {
  const lakes: [string, string] = [makeFolder(folder, 'ours'), makeFolder(folder, 'spark')];
  const days = Math.max(10, Math.round(365 * scale));
  const history = [...generateFetches({ rows: 150 * (days + 3), fetches: days + 3, lastFetchAt })];
  for (const { fetchedAt, rows } of history.slice(0, days)) writeLandingFile(lakes[0], fetchedAt, rows);
  for (const { fetchedAt, rows } of history) writeLandingFile(folder, fetchedAt, rows);
  const files = landingFiles(folder);
  await measurePipeline(['run'], { cwd: lakes[0] });
  await runSpark(lakes[1], files.slice(0, -1));

  const ours = await middleOfThree((round) => {
    const { fetchedAt, rows } = history[days + round]!;
    writeLandingFile(lakes[0], fetchedAt, rows);
    return measurePipeline(['run'], { cwd: lakes[0] });
  });
  const spark = await runSpark(lakes[1], files.slice(-1));
  const floor = await middleOfThree(() => measureFloor(files.slice(-1), folder));
  const trial = { ours, spark, floor, agree: await resultsAgree(lakes, agreements) };
  return [againstSpark(`Daily K-POP run: 150 new rows on ${days} days of history`, trial, 50)];
};
