import type { Store } from '../lake/store.ts';
import type { Env } from '../runtime/env.ts';
import type { Language } from '../runtime/language.ts';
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
  /** The language of answers. JSON, errors and help are always in English. */
  language: Language;
  /** --strict: a bad row fails the command instead of going to `rejects`. */
  strict: boolean;
  /** For commands that run until told to stop: SIGINT and SIGTERM then abort this signal instead of killing. */
  stopSignal(): AbortSignal;
}

/** A scope on each of a context's engines, for relations that outlive the function which defines them. */
export function openScopes<Scoped extends Context>(outer: Scoped): { context: Scoped; close(): Promise<void> } {
  const local = outer.local.openScope();
  const engine = outer.engine === outer.local ? local : outer.engine.openScope();
  return { context: { ...outer, local, engine }, close: () => engine.close().then(local.close) };
}

/** `withScope` for both of a context's engines: a step, a batch or a request leaves no relation behind. */
export async function inScope<Scoped extends Context, Result>(
  outer: Scoped,
  work: (context: Scoped) => Promise<Result>,
): Promise<Result> {
  const { context, close } = openScopes(outer);
  return work(context).finally(close);
}
