import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { generateFetches } from '../../src/pipelines/kpop/demo.ts';
import { landYear, lastFetchAt, writeLandingFile } from '../kpop-data.ts';
import { type BenchCase, type Finding, type Measured, measurePipeline } from '../measure.ts';
import {
  againstSpark,
  resultsAgree,
  makeFolder,
  measureFloor,
  measureSpark,
  middleOfThree,
  type SparkRun,
} from '../spark/compare.ts';

const artists = fileURLToPath(new URL('../../src/pipelines/kpop/artists/acts.csv', import.meta.url));

/** Distinct counts are left out, since Spark only estimates them. */
const agreements = [
  'SELECT artist, count(*) FROM bronze GROUP BY ALL ORDER BY ALL',
  `SELECT artist, count(*), sum(video_count), sum(total_engagement)
    FROM silver GROUP BY ALL ORDER BY ALL`,
  `SELECT artist, total_engagement, max_engagement, total_videos, growth_rate_7d, growth_rate_30d, volatility,
    market_share, percentile, tier, trend_direction FROM gold ORDER BY artist`,
];

export const run: BenchCase = async ({ folder, scale }) => [
  await daily(makeFolder(folder, 'daily'), scale),
  ...(await million(makeFolder(folder, 'million'), scale)),
];

function landingFiles(lake: string): string[] {
  const folder = join(lake, 'data/landing');
  return readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
}

const runOurs = (lake: string): Promise<Measured> => measurePipeline(['run'], { cwd: lake });
const runSpark = (lake: string, files: string[]): Promise<SparkRun> =>
  measureSpark('kpop.py', [artists, ...files], lake);

async function daily(folder: string, scale: number): Promise<Finding> {
  const lakes: [string, string] = [makeFolder(folder, 'ours'), makeFolder(folder, 'spark')];
  const days = Math.max(10, Math.round(365 * scale)) + 3;
  const history = [...generateFetches({ rows: 150 * days, fetches: days, lastFetchAt })];
  const lastThree = history.splice(-3);
  for (const { fetchedAt, rows } of history) writeLandingFile(lakes[0], fetchedAt, rows);
  await runOurs(lakes[0]);
  const ours = await middleOfThree((round) => {
    writeLandingFile(lakes[0], lastThree[round]!.fetchedAt, lastThree[round]!.rows);
    return runOurs(lakes[0]);
  });

  const files = landingFiles(lakes[0]);
  await runSpark(lakes[1], files.slice(0, -1));
  const spark = await runSpark(lakes[1], files.slice(-1));
  const agree = await resultsAgree(lakes, agreements);
  const floor = await measureFloor(files.slice(-1), folder);
  return againstSpark(
    `Daily K-POP run: 150 new rows on ${days - 3} days of history`,
    { ours, spark, floor, agree },
    50,
  );
}

async function million(folder: string, scale: number): Promise<Finding[]> {
  const rows = Math.round(1_000_000 * scale);
  landYear(folder, rows);
  const ours = await middleOfThree((round) => {
    symlinkSync(join(folder, 'data/landing'), join(makeFolder(folder, `ours-${round}`, 'data'), 'landing'));
    return runOurs(join(folder, `ours-${round}`));
  });
  const lakes: [string, string] = [join(folder, 'ours-0'), makeFolder(folder, 'spark')];
  const spark = await runSpark(lakes[1], landingFiles(folder));
  const agree = await resultsAgree(lakes, agreements);
  const floor = await middleOfThree(() => measureFloor(landingFiles(folder), folder));

  const [memory, overFloor] = [ours.peakMb / spark.peakMb, ours.seconds / floor.seconds];
  return [
    againstSpark(`${rows.toLocaleString('en')} events, landing to gold`, { ours, spark, floor, agree }, 10),
    {
      work: 'The same: memory',
      measured: `${memory.toFixed(2)} of Spark's`,
      target: 'half or less',
      met: memory <= 0.5,
    },
    {
      work: 'The same: the floor',
      measured: `${overFloor.toFixed(1)}× its time`,
      target: 'within 8×',
      met: overFloor <= 8,
    },
  ];
}
