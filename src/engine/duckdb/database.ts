import { mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { processFolderName, removeAbandoned } from '../../runtime/process-folders.ts';
import type { LocalEngine } from '../engine.ts';
import { memorySettings } from './memory.ts';

export interface DuckDbSettings {
  memoryLimit?: string;
  threads?: number;
}

/** An in-memory DuckDB that starts on first use. Each call has a connection of its own, so calls may overlap. */
export interface Database extends Pick<LocalEngine, 'scratchPath' | 'withCores'> {
  connect(): Promise<{ connection: DuckDBConnection; release(): void }>;
  use<Result>(work: (connection: DuckDBConnection) => Promise<Result>): Promise<Result>;
  /** Interrupts what is running and removes the scratch folder. */
  close(): void;
}

const scratchPrefix = 'pipeline-';
// By default each thread of a partitioned write holds back four row groups, which costs memory and gains nothing.
const setUpSql = `SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian';
  SET GLOBAL partitioned_write_flush_threshold = 122880;`;

/** A killed process leaves its folder behind, with spills that may be many gigabytes. The next one removes it. */
function makeScratchFolder(): string {
  removeAbandoned(tmpdir(), scratchPrefix);
  const folder = join(tmpdir(), processFolderName(scratchPrefix));
  mkdirSync(folder, { mode: 0o700 });
  return folder;
}

export function createDatabase({ memoryLimit, threads }: DuckDbSettings): Database {
  const connections = new Set<DuckDBConnection>();
  let instance: Promise<DuckDBInstance> | undefined;
  let scratch: string | undefined;
  let scratchCount = 0;
  let cores = 1;
  let share: 'half' | 'all' = 'all';
  let applied: { threads: number; done?: Promise<unknown> };

  function scratchPath(suffix = ''): string {
    scratch ??= makeScratchFolder();
    return join(scratch, `${scratchCount++}${suffix}`);
  }

  async function start(): Promise<DuckDBInstance> {
    const { DuckDBInstance } = await import('./library.ts');
    const started = await DuckDBInstance.create(':memory:', {
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      temp_directory: scratchPath('-spill'),
      ...memorySettings(memoryLimit),
      ...(threads && { threads: String(threads) }),
    });
    const connection = await started.connect();
    cores = Number(
      (await connection.run(`${setUpSql} SELECT current_setting('threads')`)).getChunk(0).getRowValues(0)[0],
    );
    applied = { threads: cores };
    connection.closeSync();
    return started;
  }

  const connect: Database['connect'] = async () => {
    instance ??= start();
    const connection = await (await instance).connect();
    connections.add(connection);
    const wanted = share === 'all' ? cores : Math.ceil(cores / 2);
    if (wanted !== applied.threads) {
      const set = (): Promise<unknown> => connection.run(`SET GLOBAL threads = ${wanted}`);
      applied = { threads: wanted, done: Promise.resolve(applied.done).then(set) };
    }
    await applied.done;
    return {
      connection,
      release() {
        connections.delete(connection);
        connection.closeSync();
      },
    };
  };

  return {
    connect,
    async use(work) {
      const { connection, release } = await connect();
      return work(connection).finally(release);
    },
    async withCores(wanted, work) {
      const before = share;
      share = wanted;
      try {
        return await work();
      } finally {
        share = before;
      }
    },
    scratchPath,
    close() {
      for (const connection of connections) connection.interrupt();
      if (scratch) rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
