import { afterAll } from 'vitest';
import type { Context } from '../../src/engine/context.ts';
import { createDuckDb } from '../../src/engine/duckdb/engine.ts';
import { localStore } from '../../src/lake/local-store.ts';
import { createLog } from '../../src/runtime/log.ts';
import { sandbox } from './cli.ts';

const contexts: Context[] = [];
afterAll(() => Promise.all(contexts.splice(0).map((context) => context.local.close())));

/** A real store and a real DuckDB in this process, for tests with too many steps to start the CLI for each. */
export function testContext(overrides: Partial<Context> = {}, dir = sandbox().dir): Context {
  const log = createLog('warn');
  const local = createDuckDb({ threads: 1 }, log);
  const context: Context = {
    store: localStore(dir),
    engine: local,
    local,
    log,
    env: {},
    language: 'en',
    strict: false,
    now: Date.now,
    openStore: async (location) => localStore(location),
    stopSignal: () => new AbortController().signal,
    ...overrides,
  };
  contexts.push(context);
  return context;
}
