import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { afterAll, expect } from 'vitest';
import { cleanEnv, launcher } from './launcher.ts';

/** Published data that is not part of the project. Use `test.skipIf(!realData)`. */
export const realData = process.env.PIPELINE_REAL_DATA && resolve(process.env.PIPELINE_REAL_DATA);

export interface RunOptions {
  env?: Record<string, string | undefined>;
  input?: string | Buffer;
}

export interface Ran {
  code: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
});

/** An empty folder to run the CLI in. It is the lake too, unless `env` sets PIPELINE_ROOT. */
export function sandbox(env: RunOptions['env'] = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'pipeline-test-'));
  folders.push(dir);

  /** Starts the CLI. `output` grows as it runs, and `done` resolves when it ends. */
  function start(args: string[], options: RunOptions = {}) {
    const child = spawn(launcher[0], [...launcher.slice(1), ...args], {
      cwd: dir,
      env: cleanEnv({ ...env, ...options.env }),
    });
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    child.stdin.on('error', () => {}).end(options.input);
    const done = new Promise<Ran>((resolve, reject) => {
      child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...output }));
    });
    return { child, output, done };
  }

  const run = (args: string[], options?: RunOptions) => start(args, options).done;

  /** Runs with --json, expects success, and gives the parsed object. */
  async function json(args: string[], options?: RunOptions) {
    const { code, stdout, stderr } = await run([...args, '--json'], options);
    expect(code, `pipeline ${args.join(' ')}\n${stderr}`).toBe(0);
    return JSON.parse(stdout);
  }

  return {
    dir,
    start,
    run,
    json,
    query: async (sql: string): Promise<any[]> => (await json(['query', sql])).rows,
    path: (name: string) => join(dir, name),
    read: (name: string) => readFileSync(join(dir, name), 'utf8'),
    write(name: string, content: string | Uint8Array) {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      writeFileSync(join(dir, name), content);
      return join(dir, name);
    },
  };
}

export type Sandbox = ReturnType<typeof sandbox>;

export const ndjson = (rows: unknown[]) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');
