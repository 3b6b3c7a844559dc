import type { Store } from '../lake/store.ts';
import type { Env } from '../runtime/env.ts';
import type { Log } from '../runtime/log.ts';
import type { DuckDb } from './duckdb/engine.ts';
import type { Engine } from './engine.ts';

/** Everything that a command may touch outside itself. */
export interface Context {
  /** The lake's root: `data/…` and `artifacts/…` are keys in it. */
  store: Store;
  /** The engine that the user chose. It starts on first use. */
  engine: Engine;
  /** DuckDB on this machine: the same object as `engine`, unless that is Spark. */
  local: DuckDb;
  log: Log;
  /** The environment, over `.env`. */
  env: Env;
  /** Opens another folder or s3:// prefix with the same credentials and cache. */
  openStore(location: string): Promise<Store>;
  now(): number;
  /** --strict: a bad row fails the command instead of going to `rejects`. */
  strict: boolean;
  /** For commands that run until told to stop: SIGINT and SIGTERM then abort this signal instead of killing. */
  stopSignal(): AbortSignal;
}
