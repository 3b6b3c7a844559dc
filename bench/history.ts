// The watch list's lake at three ages. It is built once, and each case gets a copy made of hard links.
import { cpSync, existsSync, linkSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { makeFolder } from './spark/compare.ts';
import { landDays, makeProject, runOn } from './watch-list.ts';

export type Age = 'month' | 'twoMonths' | 'old';

export interface History {
  videos: number;
  /** The days that the lake holds, and so the number of the next one. */
  days: number;
}

const daysPerBulkLoad = 30;

let temporary: string | undefined;

/**
 * 300 daily runs would take a quarter of an hour, so most days come in bulk. The lakes on which a run is timed end with
 * nine daily runs: a run looks eight days back for sightings, and finds there the files that daily runs leave.
 */
function stagesOf(scale: number): { age: Age; days: number; dailyRuns: number }[] {
  const dailyRuns = scale < 1 ? 1 : 9;
  return [
    { age: 'month', days: 30, dailyRuns },
    { age: 'twoMonths', days: 61, dailyRuns: 1 },
    { age: 'old', days: Math.max(65, Math.round(300 * scale)), dailyRuns },
  ];
}

/** PIPELINE_BENCH_CACHE keeps the lakes between benchmarks. Empty it after a change to how tables are written. */
function cacheFolder(): string {
  if (process.env.PIPELINE_BENCH_CACHE) return makeFolder(resolve(process.env.PIPELINE_BENCH_CACHE));
  if (!temporary) {
    const folder = (temporary = mkdtempSync(join(tmpdir(), 'pipeline-bench-history-')));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  }
  return temporary;
}

/** Builds the lakes up to that age, unless they are there. */
export async function buildHistory(age: Age, scale: number): Promise<History & { lake: string }> {
  const videos = Math.round(50_000 * scale);
  let built = { videos, days: 0, lake: '' };
  for (const stage of stagesOf(scale)) {
    const lake = join(cacheFolder(), `watch-list-${videos}-videos-${stage.days}-days`);
    if (!existsSync(lake)) {
      const started = performance.now();
      const unfinished = `${lake}.tmp`;
      rmSync(unfinished, { recursive: true, force: true });
      if (built.lake) linkLake(built.lake, unfinished);
      await addDays(unfinished, built, stage.days, stage.dailyRuns);
      renameSync(unfinished, lake);
      console.error(`The history up to day ${stage.days} took ${Math.round((performance.now() - started) / 1000)} s.`);
    }
    built = { videos, days: stage.days, lake };
    if (stage.age === age) break;
  }
  return built;
}

async function addDays(lake: string, { videos, days }: History, end: number, dailyRuns: number): Promise<void> {
  const firstDaily = end - dailyRuns;
  for (let day = days; day < end;) {
    const next = day < firstDaily ? Math.min(day + daysPerBulkLoad, firstDaily) : day + 1;
    await landDays(lake, videos, day, next, day < firstDaily ? 'parquet' : 'json');
    await runOn(makeProject(lake), next - 1);
    day = next;
  }
}

/** Puts a lake of that age at `lake`, for a case to change as it likes. */
export async function copyHistory(lake: string, age: Age, scale: number): Promise<History> {
  const { lake: source, videos, days } = await buildHistory(age, scale);
  linkLake(source, lake);
  return { videos, days };
}

/** Parquet files never change, so they are shared. The rest is small, and is copied. */
export function linkLake(source: string, target: string): void {
  makeFolder(target);
  for (const entry of readdirSync(source, { withFileTypes: true })) {
    const [from, to] = [join(source, entry.name), join(target, entry.name)];
    if (entry.isDirectory()) linkLake(from, to);
    else if (entry.name.endsWith('.parquet')) linkSync(from, to);
    else cpSync(from, to, { preserveTimestamps: true });
  }
}
