// One trial's own folder, lake and proxy, and the CLI running on them.
import { spawn } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { dayMs } from '../../src/runtime/time.ts';
import type { S3Peer } from '../services/peers/s3.ts';
import { cleanEnv } from '../support/launcher.ts';
import { now } from './inputs.ts';
import { bucketLake, folderLake } from './places.ts';
import { type Rule, startProxy } from './proxy.ts';
import type { Step } from './scenarios.ts';

export type Place = 'local' | 's3';

export interface Rig {
  folder: string;
  s3: S3Peer;
  /** Points the CLI at the stand-ins for outside services. */
  env: Record<string, string>;
  trials: number;
}

export interface Hazards {
  /** See preload.cjs. On S3 the disk in question is the cache's. */
  disk?: { action: 'count' | 'kill' | 'fill' | 'pause'; at?: number };
  /** For the proxy, which only this process then goes through. */
  network?: Rule;
  /** No file may grow past this many blocks of 512 bytes. It also hits the files that DuckDB writes. */
  fileLimit?: number;
  env?: Record<string, string>;
}

export interface Ended {
  code: number | null;
  signal: string | null;
  stderr: string;
  /** The changes to the disk that it began. */
  operations: string[];
  /** "METHOD url" of its requests, if it went through the proxy. */
  requests: string[];
}

const cli = fileURLToPath(new URL('../../bin/pipeline.js', import.meta.url));
const preload = fileURLToPath(new URL('preload.cjs', import.meta.url));
const patienceMs = 300_000;

export async function startTrial(rig: Rig, place: Place) {
  const name = `trial-${rig.trials++}`;
  const folder = join(rig.folder, name);
  const [scratch, cache] = [join(folder, 'tmp'), join(folder, 'cache')];
  mkdirSync(scratch, { recursive: true });
  const lake = place === 's3' ? bucketLake(rig.s3, name) : folderLake(join(folder, 'lake'));
  const proxy = place === 's3' ? await startProxy(rig.s3.endpoint) : undefined;

  function start({ args, daysAgo = 0 }: Step, { disk, network, fileLimit, env }: Hazards = {}) {
    if (network) proxy!.use(network);
    const command = [process.execPath, ...(disk ? ['--require', preload] : []), cli];
    const limit = fileLimit === undefined ? [] : ['sh', '-c', `ulimit -f ${fileLimit} && exec "$@"`, 'sh'];
    const [program, ...rest] = [
      ...limit,
      ...command,
      ...args.map((arg) => arg.replace('{lake}', lake.root).replace('{trial}', name)),
    ];
    const child = spawn(program!, rest, {
      cwd: folder,
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      timeout: patienceMs,
      killSignal: 'SIGABRT',
      env: cleanEnv({
        ...rig.s3.env,
        ...rig.env,
        ...(network && { AWS_ENDPOINT_URL: proxy!.endpoint }),
        TMPDIR: scratch,
        PIPELINE_ROOT: lake.root,
        PIPELINE_CACHE_DIR: cache,
        PIPELINE_NOW: new Date(now - daysAgo * dayMs).toISOString(),
        DISK_FAULT: JSON.stringify({ ...disk, folder: proxy ? cache : lake.root }),
        ...env,
      }),
    });
    let [stderr, reported] = ['', ''];
    child.stderr!.on('data', (text) => (stderr += text));
    const struck = new Promise<void>((resolve) =>
      (child.stdio[3] as Readable).on('data', (text) => /^!/m.test((reported += text)) && resolve()),
    );
    const ended = new Promise<Ended>((resolve, reject) =>
      child.on('error', reject).on('close', (code, signal) => {
        const requests = network ? proxy!.requests.map(({ method, url }) => `${method} ${url}`) : [];
        resolve({ code, signal, stderr, operations: reported.split('\n').slice(0, -1), requests });
      }),
    );
    return { child, struck, ended };
  }

  async function write(files: Record<string, string | Buffer> = {}) {
    for (const [path, content] of Object.entries(files)) {
      const target = path.startsWith('lake/') ? lake : folderLake(folder);
      await target.write({ [path.replace(/^lake\//, '')]: { bytes: Buffer.from(content) } });
    }
  }

  /** Runs a step that nothing disturbs, and so must work. */
  async function succeed(step: Step, hazards?: Hazards) {
    const ended = await start(step, hazards).ended;
    if (ended.code !== 0)
      throw new Error(`${step.args.join(' ')} ended with ${ended.code ?? ended.signal}: ${ended.stderr}`);
    return ended;
  }

  return {
    place,
    lake,
    start,
    succeed,
    write,
    emptyCache: () => rmSync(cache, { recursive: true, force: true }),
    end() {
      proxy?.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export type Trial = Awaited<ReturnType<typeof startTrial>>;
