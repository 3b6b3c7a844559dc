// One trial's own folder, lake and proxy, and the CLI running on them.
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { dayMs } from '../../src/runtime/time.ts';
import type { S3Peer } from '../services/peers/s3.ts';
import { cleanEnv } from '../support/launcher.ts';
import { now } from './inputs.ts';
import { bucketLake, folderLake } from './places.ts';
import { type Exit, type ResidentPool, startFresh } from './processes.ts';
import { type Rule, startProxy } from './proxy.ts';
import type { Step } from './scenarios.ts';

export type Place = 'local' | 's3';

export interface Rig {
  folder: string;
  s3: S3Peer;
  /** Points the CLI at the stand-ins for outside services. */
  env: Record<string, string>;
  trials: number;
  /** Without it, every command gets a process of its own. */
  residents?: ResidentPool;
}

export interface Hazards {
  /** See preload.cjs. On S3 the disk in question is the cache's. */
  disk?: { action: 'count' | 'kill' | 'fill' | 'pause'; at?: number };
  /** For the proxy, which only this process then goes through. */
  network?: Rule;
  /** No file may grow past this many blocks of 512 bytes. It also hits the files that DuckDB writes. */
  fileLimit?: number;
  env?: Record<string, string>;
  /** In a process of its own, as for a run that is to be killed. */
  isFresh?: boolean;
}

export interface Ended extends Exit {
  /** "METHOD url" of its requests, if it went through the proxy. */
  requests: string[];
}

export async function startTrial(rig: Rig, place: Place, importId = '') {
  const name = `trial-${rig.trials++}`;
  const folder = join(rig.folder, name);
  const [scratch, cache] = [join(folder, 'tmp'), join(folder, 'cache')];
  mkdirSync(scratch, { recursive: true });
  // A bucket of its own, since the server goes through a whole bucket for each listing.
  if (place === 's3') await rig.s3.request('PUT', name);
  const lake = place === 's3' ? bucketLake(rig.s3, 'lake', name) : folderLake(join(folder, 'lake'));
  const proxy = place === 's3' ? await startProxy(rig.s3.endpoint) : undefined;

  function start({ args, daysAgo = 0 }: Step, { disk, network, fileLimit, env, isFresh }: Hazards = {}) {
    if (network) proxy!.use(network);
    const command = {
      args: args.map((arg) => arg.replace('{lake}', lake.root).replace('{trial}', name).replace('{import}', importId)),
      cwd: folder,
      env: cleanEnv({
        ...rig.s3.env,
        ...rig.env,
        ...(network && { AWS_ENDPOINT_URL: proxy!.endpoint }),
        TMPDIR: scratch,
        PIPELINE_ROOT: lake.root,
        PIPELINE_CACHE_DIR: cache,
        PIPELINE_NOW: new Date(now - daysAgo * dayMs).toISOString(),
        // The trials fill the cores already.
        PIPELINE_THREADS: '1',
        DISK_FAULT: JSON.stringify({ ...disk, folder: proxy ? cache : lake.root }),
        ...env,
      }),
    };
    const residents = isFresh || fileLimit !== undefined ? undefined : rig.residents;
    const running = residents ? residents.start(command) : startFresh(command, fileLimit);
    const requests = () => (network ? proxy!.requests.map(({ method, url }) => `${method} ${url}`) : []);
    return { ...running, ended: running.ended.then((exit): Ended => ({ ...exit, requests: requests() })) };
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
