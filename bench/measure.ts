import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export interface Measured {
  seconds: number;
  /** The highest total resident memory of the process and its descendants. */
  peakMb: number;
  stdout: string;
}

/** One line of the report. */
export interface Finding {
  work: string;
  /** The figures and ratios, all from this run. */
  measured: string;
  target: string;
  met: boolean;
}

/** What each file in cases/ exports as `run`. `scale` shrinks the data for a trial; `folder` is removed afterwards. */
export type BenchCase = (options: { folder: string; scale: number }) => Promise<Finding[]>;

export interface ProcessOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
}

export const launcher = fileURLToPath(new URL('../bin/pipeline.js', import.meta.url));

const sampleEveryMs = 40;

/** Times a whole process, and fails if it does. Memory is read from /proc, so this needs Linux. */
export function measure(command: string, args: string[], { cwd, env }: ProcessOptions = {}): Promise<Measured> {
  const started = performance.now();
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr = (output.stderr + text).slice(-4000)));
  let peakKb = 0;
  const sampler = setInterval(() => {
    peakKb = Math.max(peakKb, statusKb(child.pid!, 'VmHWM'), treeKb(child.pid!));
  }, sampleEveryMs);
  return new Promise<Measured>((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      if (code === 0)
        resolve({ seconds: (performance.now() - started) / 1000, peakMb: peakKb / 1024, stdout: output.stdout });
      else reject(new Error(`${command} ${args.join(' ')} ended with ${code}\n${output.stderr}`));
    });
  }).finally(() => clearInterval(sampler));
}

export function measurePipeline(args: string[], options?: ProcessOptions): Promise<Measured> {
  return measure(process.execPath, [launcher, ...args], options);
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]!;
}

export function describe({ seconds, peakMb }: Pick<Measured, 'seconds' | 'peakMb'>): string {
  return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s, ${Math.round(peakMb)} MB`;
}

export function withinBudget(work: string, measured: Measured, seconds: number): Finding {
  const met = measured.seconds <= seconds && measured.peakMb <= 2048;
  return { work, measured: describe(measured), target: `${seconds} s and 2 GB`, met };
}

function treeKb(pid: number): number {
  const children = orEmpty(() => readdirSync(`/proc/${pid}/task`), []).flatMap(
    (thread) => orEmpty(() => readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8'), '').match(/\d+/g) ?? [],
  );
  return children.reduce((total, child) => total + treeKb(Number(child)), statusKb(pid, 'VmRSS'));
}

function statusKb(pid: number, field: string): number {
  const status = orEmpty(() => readFileSync(`/proc/${pid}/status`, 'utf8'), '');
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1] ?? 0);
}

/** A process can end between two reads. */
function orEmpty<Result>(read: () => Result, empty: Result): Result {
  try {
    return read();
  } catch {
    return empty;
  }
}
