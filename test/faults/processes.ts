// Starts the CLI: in a process of its own, or in a resident one that has run other commands before.
import { type ChildProcess, spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';

export interface Command {
  args: string[];
  cwd: string;
  env: Record<string, string | undefined>;
}

export interface Exit {
  code: number | null;
  signal: string | null;
  /** Empty for a resident process. */
  stdout: string;
  stderr: string;
  /** The changes to the disk that it began. */
  operations: string[];
}

export interface Running {
  child: ChildProcess;
  /** Resolves when a disk fault strikes. */
  struck: Promise<void>;
  ended: Promise<Exit>;
}

const pathOf = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const main = new URL('../../dist/app/main.js', import.meta.url).href;
const timeoutMs = 300_000;
/** A command leaves its DuckDB for the end of the process to free. */
const commandsPerResident = 100;

function watch(child: ChildProcess): Running {
  const output = { stdout: '', stderr: '', reported: '' };
  const streams = { stdout: child.stdout, stderr: child.stderr, reported: child.stdio[3] as Readable };
  const timer = setTimeout(() => child.kill('SIGABRT'), timeoutMs);
  let onStruck = () => {};
  const struck = new Promise<void>((resolve) => (onStruck = resolve));
  const ended = new Promise<Exit>((resolve, reject) => {
    function finish(code: number | null, signal: string | null) {
      clearTimeout(timer);
      child.off('close', finish).off('error', reject);
      for (const stream of Object.values(streams)) stream?.removeAllListeners('data');
      const operations = output.reported.split('\0')[0]!.split('\n').slice(0, -1);
      resolve({ code, signal, stdout: output.stdout, stderr: output.stderr.replace(/\0$/, ''), operations });
    }
    child.on('close', finish).on('error', reject);
    for (const name of ['stdout', 'stderr', 'reported'] as const) {
      streams[name]?.on('data', (text) => {
        output[name] += text;
        if (/^!/m.test(output.reported)) onStruck();
        const code = /\0(\d+)\n/.exec(output.reported)?.[1];
        if (code && output.stderr.endsWith('\0')) finish(Number(code), null);
      });
    }
  });
  return { child, struck, ended };
}

/** With `fileLimit`, no file may grow past that many blocks of 512 bytes. */
export function startFresh({ args, cwd, env }: Command, fileLimit?: number): Running {
  const limit = fileLimit === undefined ? [] : ['sh', '-c', `ulimit -f ${fileLimit} && exec "$@"`, 'sh'];
  const node = [process.execPath, '--require', pathOf('preload.cjs'), pathOf('../../bin/pipeline.js')];
  const [program, ...rest] = [...limit, ...node, ...args];
  return watch(spawn(program!, rest, { cwd, env, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] }));
}

export function residentPool() {
  const idle: ChildProcess[] = [];
  const uses = new Map<ChildProcess, number>();
  function retire(child: ChildProcess) {
    uses.delete(child);
    child.kill('SIGKILL');
  }
  return {
    start(command: Command): Running {
      const child =
        idle.pop() ??
        spawn(process.execPath, [pathOf('resident.cjs')], {
          env: { ...command.env, DISK_FAULT: undefined },
          stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'ipc'],
        });
      uses.set(child, (uses.get(child) ?? 0) + 1);
      const running = watch(child);
      child.send({ main, ...command });
      const release = () =>
        child.connected && uses.get(child)! < commandsPerResident ? idle.push(child) : retire(child);
      return { ...running, ended: running.ended.finally(release) };
    },
    stop: () => [...uses.keys()].forEach(retire),
  };
}

export type ResidentPool = ReturnType<typeof residentPool>;
