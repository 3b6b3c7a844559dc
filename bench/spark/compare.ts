// One piece of work, done by us, by a PySpark job and by the floor, each as a whole process.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { installSpark } from '../../test/services/peers/spark.ts';
import { describe, type Finding, measure, type Measured, measurePipeline } from '../measure.ts';

export interface SparkRun extends Measured {
  /** The part of `seconds` that passed before the session was ready. */
  startupSeconds: number;
}

export interface Trial {
  ours: Measured;
  spark: SparkRun;
  floor: Measured;
  agree: boolean;
}

const here = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
const lastDigits = 1e-10;

export function makeFolder(...path: string[]): string {
  mkdirSync(join(...path), { recursive: true });
  return join(...path);
}

export function writeFile(path: string, content: string): string {
  makeFolder(dirname(path));
  writeFileSync(path, content);
  return path;
}

/** Runs a script of this folder, which keeps its tables in `lake` at the paths where we keep ours. */
export async function measureSpark(script: string, args: string[], lake: string): Promise<SparkRun> {
  const { bin, env } = await installSpark();
  const measured = await measure(join(bin, 'python'), ['-B', here(script), ...args], { cwd: lake, env });
  return { ...measured, startupSeconds: Number(/startup_seconds=(\S+)/.exec(measured.stdout)![1]) };
}

export function measureFloor(files: string[], folder: string): Promise<Measured> {
  return measure(process.execPath, [here('floor.js'), ...files], { cwd: folder });
}

/** The run with the middle time of three. Short runs vary more than Spark's long ones. */
export async function middleOfThree(run: (round: number) => Promise<Measured>): Promise<Measured> {
  const runs = [await run(0), await run(1), await run(2)];
  return runs.sort((a, b) => a.seconds - b.seconds)[1]!;
}

export interface Work {
  /** The input, for the floor. */
  files: string[];
  ours(lake: string): Promise<Measured>;
  spark(lake: string, ourLake: string): Promise<SparkRun>;
  /** See `resultsAgree`. */
  agreements: string[];
  tolerance?: number;
}

/** Each run has an empty lake. A shared machine's speed drifts, so our runs lie on both sides of Spark's. */
export async function runTrial(folder: string, work: Work): Promise<Trial> {
  const lakes: [string, string] = [makeFolder(folder, 'ours-0'), makeFolder(folder, 'spark')];
  let spark: SparkRun | undefined;
  const ours = await middleOfThree(async (round) => {
    if (round === 1) spark = await work.spark(lakes[1], lakes[0]);
    return work.ours(makeFolder(folder, `ours-${round}`));
  });
  const floor = await middleOfThree(() => measureFloor(work.files, folder));
  return { ours, spark: spark!, floor, agree: await resultsAgree(lakes, work.agreements, work.tolerance) };
}

/**
 * Each query must give the same rows, and some, in both lakes; floats may differ in their last digits. A difference
 * fails the benchmark, but lets it go on, since the times took minutes to get.
 */
export async function resultsAgree(
  lakes: [string, string],
  queries: string[],
  tolerance = lastDigits,
): Promise<boolean> {
  for (const sql of queries) {
    const [ours, theirs] = [await queryLake(lakes[0], sql), await queryLake(lakes[1], sql)];
    if (ours.length > 0 && isClose(ours, theirs, tolerance)) continue;
    const at = ours.findIndex((row, index) => !isClose(row, theirs[index], tolerance));
    console.error(
      `The results differ (${ours.length} rows, and the baseline's ${theirs.length}): ${sql}`,
      ours[at],
      theirs[at],
    );
    process.exitCode = 1;
    return false;
  }
  return true;
}

export async function queryLake(cwd: string, sql: string): Promise<object[]> {
  return JSON.parse((await measurePipeline(['query', sql, '--json'], { cwd })).stdout).rows;
}

function isClose(a: unknown, b: unknown, tolerance: number): boolean {
  if (typeof a === 'number' && typeof b === 'number') return Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(a));
  if (!a || !b || typeof a !== 'object' || typeof b !== 'object') return a === b;
  const [left, right] = [Object.values(a), Object.values(b)];
  return left.length === right.length && left.every((value, at) => isClose(value, right[at], tolerance));
}

export function againstSpark(work: string, { ours, spark, floor, agree }: Trial, times: number): Finding {
  const ratio = spark.seconds / ours.seconds;
  const warm = (spark.seconds - spark.startupSeconds) / ours.seconds;
  return {
    work,
    measured:
      `${ratio.toFixed(1)}× faster than Spark, ${warm.toFixed(1)}× without its ${spark.startupSeconds.toFixed(1)} s ` +
      `of start-up (ours ${describe(ours)}; Spark ${describe(spark)}; floor ${describe(floor)}); results ${agree ? 'agree' : 'DIFFER'}`,
    target: `${times}×`,
    met: agree && ratio >= times,
  };
}
