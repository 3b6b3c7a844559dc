// Disturbs a command, runs it again, and compares every table with that of a run that nothing disturbed.
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../src/runtime/errors.ts';
import { mapInParallel } from '../../src/runtime/parallel.ts';
import { seededRandom } from '../../src/runtime/random.ts';
import { type Contents, contentsOf, differences } from './contents.ts';
import { type Course, type Kind, kinds } from './kinds.ts';
import { type Files, filesOf } from './places.ts';
import { residentPool } from './processes.ts';
import type { Scenario, Step } from './scenarios.ts';
import { startServices } from './services.ts';
import { type Ended, type Place, type Rig, startTrial, type Trial } from './trial.ts';

export interface Fault {
  /** scenario/place/kind/point */
  name: string;
  course: Course;
  kind: Kind;
  at: number;
  seed: number;
}

export interface Result extends Fault {
  struck: boolean;
  problems: string[];
}

export interface Plan {
  seeds: number[];
  scenarios: Scenario[];
  /** Picks from the faults of a full run. */
  choose(faults: Fault[]): Fault[];
  /** Tries every point of every kind, where a full run draws some. */
  exhaustive?: boolean;
  /** Starts a new process for every command, where a full run does for those that it kills or limits. */
  fresh?: boolean;
  onResult?(result: Result, total: number): void;
}

/** Trials also wait, for timeouts and between retries. */
const width = availableParallelism() + 2;

/** In memory where there is such a folder: a flush matters only in a power cut, and those are not simulated. */
const scratchRoot = existsSync('/dev/shm') && !process.env.TMPDIR ? '/dev/shm' : tmpdir();

/** The same seed and name give the same numbers, whichever other faults run. */
const randomFor = (seed: number, name: string) =>
  seededRandom(createHash('sha256').update(`${seed} ${name}`).digest().readUInt32BE());

export async function runFaults(plan: Plan): Promise<Result[]> {
  const folder = realpathSync(mkdtempSync(join(scratchRoot, 'pipeline-faults-')));
  const { s3, env, stop } = await startServices(plan.scenarios.some(({ usesKafka }) => usesKafka));
  const residents = plan.fresh ? undefined : residentPool();
  const prepare = preparer({ folder, s3, env, trials: 0, residents });
  try {
    const expected = new Map<Scenario, Contents>();
    const courses = await mapInParallel(plan.scenarios, width, async (scenario) => {
      const [local, remote] = [
        await undisturbed(prepare, scenario, 'local'),
        await undisturbed(prepare, scenario, 's3'),
      ];
      const unequal = differences(local.contents, remote.contents);
      if (local.contents.size === 0) throw new Error(`${scenario.name} wrote no table`);
      if (unequal.length > 0) throw new Error(`${scenario.name} differs on S3 with no fault: ${unequal.join('\n')}`);
      expected.set(scenario, local.contents);
      return [local.course, remote.course];
    });
    const all = courses.flat().flatMap((course) => faultsOf(course, plan));
    // Shuffled, so that the first minutes of a long run already try a bit of everything.
    const rank = new Map(all.map((fault) => [fault, randomFor(fault.seed, `order ${fault.name}`)()]));
    const faults = plan.choose(all.sort((a, b) => rank.get(a)! - rank.get(b)!));
    return await mapInParallel(faults, width, async (fault) => {
      const { scenario, place } = fault.course;
      const trial = await prepare(scenario, place);
      const result = await attempt(trial, fault, expected.get(scenario)!).finally(trial.end);
      plan.onResult?.(result, faults.length);
      return result;
    });
  } finally {
    residents?.stop();
    await stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

interface Past {
  files: Files;
  imports?: Promise<string[]>;
}

/** Gives trials whose lake has the scenario's history, which is lived through once and then copied. */
function preparer(rig: Rig) {
  const lakes = new Map<Step, Promise<Past>>();
  async function liveThrough(history: Step[]): Promise<Past> {
    const trial = await prepare({ ...history.at(-1)!, history: history.slice(0, -1) }, 'local');
    await trial.succeed(history.at(-1)!);
    return { files: await filesOf(trial.lake).finally(trial.end) };
  }
  async function listImports(files: Files): Promise<string[]> {
    const trial = await startTrial(rig, 'local');
    await trial.lake.write(files);
    const { stdout } = await trial.succeed({ args: ['undo', '--json'] }, { isFresh: true }).finally(trial.end);
    return JSON.parse(stdout).imports.map(({ id }: { id: string }) => id);
  }
  async function prepare(
    { history, files, undoes }: Pick<Scenario, 'history' | 'files' | 'undoes'>,
    place: Place,
  ): Promise<Trial> {
    const last = history.at(-1);
    if (last && !lakes.has(last)) lakes.set(last, liveThrough(history));
    const past = last ? await lakes.get(last)! : { files: {} };
    const importId = undoes === undefined ? undefined : (await (past.imports ??= listImports(past.files))).at(undoes);
    const trial = await startTrial(rig, place, importId);
    await trial.lake.write(past.files);
    await trial.write(files);
    return trial;
  }
  return prepare;
}

async function undisturbed(prepare: ReturnType<typeof preparer>, scenario: Scenario, place: Place) {
  const trial = await prepare(scenario, place);
  try {
    const network = place === 's3' ? () => 'pass' as const : undefined;
    const { operations, requests } = await trial.succeed(scenario, {
      disk: { action: 'count' },
      network,
      isFresh: place === 'local',
    });
    await carryOn(trial, scenario);
    return { course: { scenario, place, operations, requests }, contents: await contentsOf(trial.lake) };
  } finally {
    trial.end();
  }
}

async function carryOn(trial: Trial, { then }: Scenario) {
  if (!then) return;
  await trial.write(then.files);
  await trial.succeed(then);
}

/** No two seeds strike the same point. */
function faultsOf(course: Course, { seeds, exhaustive }: Plan): Fault[] {
  return kinds.flatMap((kind) => {
    const name = `${course.scenario.name}/${course.place}/${kind.name}`;
    const points = kind.points(course);
    const draws = exhaustive || !kind.draws ? Math.ceil(points.length / seeds.length) : kind.draws;
    return seeds.flatMap((seed) => {
      const random = randomFor(seed, name);
      const drawn = Array.from({ length: draws }, () => points.splice(Math.floor(random() * points.length), 1)).flat();
      return drawn.map((at) => ({ name: `${name}/${at}`, course, kind, at, seed }));
    });
  });
}

async function attempt(trial: Trial, fault: Fault, expected: Contents): Promise<Result> {
  const { kind, at, name, seed } = fault;
  const { scenario } = fault.course;
  const random = randomFor(seed, name);
  const problems: string[] = [];
  const compare = async (when: string) => {
    const found = differences(
      expected,
      await contentsOf(trial.lake),
      kind.spoilsInput ? /\/(rejects|duplicates)$/ : undefined,
    );
    problems.push(...found.map((difference) => `${when}, ${difference}`));
  };
  try {
    const { struck, runs } = await kind.inflict(trial, scenario, at, random);
    problems.push(...runs.flatMap((ended) => misbehaviour(ended, kind, scenario)));
    if (runs.every(({ code }) => code === 0) && !kind.spoilsInput && !scenario.then) await compare('after exit 0');
    // Half of the re-runs are on a new machine.
    if (random() < 0.5) trial.emptyCache();
    await trial.succeed(scenario);
    await carryOn(trial, scenario);
    await compare('after the re-run');
    return { ...fault, struck, problems };
  } catch (error) {
    return { ...fault, struck: true, problems: [...problems, messageOf(error)] };
  }
}

/** A command that a fault stops must say so in a line, with a stated exit code. */
function misbehaviour({ code, signal, stderr }: Ended, kind: Kind, { isExclusive }: Scenario): string[] {
  if (code === 0 || (signal === 'SIGKILL' && kind.name === 'kill')) return [];
  const isToldToWait = kind.name === 'outage' || (isExclusive && /copy|copies/.test(kind.name));
  const codes = isToldToWait ? [75] : kind.isAbsorbed ? [] : [1];
  const isOrderly = codes.includes(code!) && /^error: .*\n$/m.test(stderr) && !/^\s+at /m.test(stderr);
  return isOrderly ? [] : [`the disturbed run ended with ${code ?? signal}: ${stderr.trim().slice(-600)}`];
}
