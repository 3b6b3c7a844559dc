// The quick cases, by this checkout and by an earlier commit's build in turn, so that a slowdown is seen.
import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { demoListings } from '../src/pipelines/parts/demo.ts';
import { landCatalogue } from './kpop-data.ts';
import { type Finding, launcher, measure, type Measured, median } from './measure.ts';
import { makeFolder, writeFile } from './spark/compare.ts';
import { writeReviews, writeSnapshots } from './stream-data.ts';
import { clockOf, landDays } from './watch-list.ts';

type Cli = (args: string[], cwd: string, env?: NodeJS.ProcessEnv) => Promise<Measured>;

interface QuickCase {
  work: string;
  rounds?: number;
  /** `home` is a folder that this build keeps from round to round. */
  run(cli: Cli, home: string, round: number): Promise<Measured>;
}

/** Two runs of one build differ by about this much. */
const noise = 1.05;
const historyDays = 61;

async function quickCases(folder: string, scale: number): Promise<QuickCase[]> {
  const sized = (full: number): number => Math.round(full * scale);
  const [videos, rows, listings] = [sized(50_000), sized(300_000), sized(100_000)];
  const [reviews, polls, raw] = [join(folder, 'reviews.ndjson'), join(folder, 'polls.ndjson'), join(folder, 'raw')];
  const dt = '2026-02-16';
  writeReviews(reviews, rows);
  writeSnapshots(polls, rows);
  for (const [path, csv] of demoListings(dt, listings)) writeFile(join(raw, path), csv);
  await landCatalogue(join(folder, 'catalogue'), rows);
  await landDays(join(folder, 'history'), videos, 0, historyDays, 'parquet');

  const inNewLake =
    (...args: string[]): QuickCase['run'] =>
    (cli, home, round) =>
      cli(args, makeFolder(home, String(round)));
  const count = (number: number): string => number.toLocaleString('en');
  return [
    { work: '`--help`', rounds: 41, run: (cli, home) => cli(['--help'], home) },
    {
      work: `A first import of ${count(rows)} events`,
      run(cli, home, round) {
        cpSync(join(folder, 'catalogue'), join(home, String(round)), { recursive: true });
        return inNewLake('run')(cli, home, round);
      },
    },
    {
      work: `A day of ${count(videos)} videos after ${historyDays} days`,
      async run(cli, home, round) {
        if (round === 0) {
          cpSync(join(folder, 'history'), home, { recursive: true });
          await cli(['run'], home, clockOf(historyDays - 1));
        }
        await landDays(home, videos, historyDays + round, historyDays + round + 1);
        return cli(['run'], home, clockOf(historyDays + round));
      },
    },
    { work: `review, ${count(rows)} rows`, run: inNewLake('review', '--from', reviews) },
    { work: `bicycle, ${count(rows)} rows`, run: inNewLake('bicycle', '--from', polls) },
    { work: `parts, ${count(listings)} listings`, run: inNewLake('parts', '--dt', dt, '--from', raw) },
  ];
}

/** Installs and builds a commit of this repository, and gives its launcher. */
function buildCommit(commit: string, folder: string): string {
  const cwd = fileURLToPath(new URL('..', import.meta.url));
  const archive = execFileSync('git', ['archive', commit], { cwd, maxBuffer: 2 ** 30 });
  execFileSync('tar', ['-x'], { cwd: folder, input: archive });
  execFileSync(process.execPath, ['scripts/ensure-built.js'], { cwd: folder, stdio: 'pipe' });
  return join(folder, 'bin/pipeline.js');
}

export async function compareWith(commit: string, folder: string, scale: number): Promise<Finding[]> {
  const builds = [launcher, buildCommit(commit, makeFolder(folder, 'earlier'))];
  const findings: Finding[] = [];
  for (const [index, { work, rounds = 9, run }] of (await quickCases(folder, scale)).entries()) {
    const seconds: number[][] = [[], []];
    for (let round = 0; round < rounds; round++) {
      for (const side of round % 2 === 0 ? [0, 1] : [1, 0]) {
        const cli: Cli = (args, cwd, env) => measure(process.execPath, [builds[side]!, ...args], { cwd, env });
        seconds[side]!.push((await run(cli, makeFolder(folder, `${index}-${side}`), round)).seconds);
      }
    }
    const [ours, theirs] = seconds.map(median) as [number, number];
    // The machine's speed drifts from round to round, so each run is set against the one beside it.
    const ratio = median(seconds[0]!.map((time, round) => time / seconds[1]![round]!));
    const measured = `${ratio.toFixed(2)}× the time of ${commit} (${ours.toFixed(2)} s against ${theirs.toFixed(2)} s)`;
    findings.push({ work, measured, target: `within ${noise}×`, met: ratio <= noise });
  }
  return findings;
}
