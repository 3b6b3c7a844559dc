// Two lakes that get the same commands, one on DuckDB and one on Spark.
import { cpSync } from 'node:fs';
import { expect } from 'vitest';
import { localStore } from '../../../src/lake/local-store.ts';
import { sandbox } from '../../support/cli.ts';
import { testContext } from '../../support/context.ts';
import { expectSameTable, expectSameTables } from './lakes.ts';

export const clock = { PIPELINE_NOW: '2026-07-01T12:00:00Z' };
export const engines = ['duckdb', 'spark'] as const;

export function lakePair(url: () => Promise<string>) {
  const lakes = { duckdb: sandbox(clock), spark: sandbox(clock) };
  const [reference, sparkStore] = [testContext({}, lakes.duckdb.dir), localStore(lakes.spark.dir)];

  /** Runs a command in both lakes, and gives the results and what was logged on Spark. */
  async function run(...args: string[]) {
    const [expected, ran] = await Promise.all([
      lakes.duckdb.json(args),
      lakes.spark.run([...args, '--json', '--engine', 'spark', '--spark-url', await url()]),
    ]);
    expect(ran.code, ran.stderr).toBe(0);
    return { expected, found: JSON.parse(ran.stdout), log: ran.stderr };
  }

  return {
    ...lakes,
    run,
    /** `run` for a command whose result must be the same. Gives the log. */
    async runAlike(...args: string[]) {
      const { expected, found, log } = await run(...args);
      expect(found).toEqual(JSON.parse(JSON.stringify(expected).replaceAll(lakes.duckdb.dir, lakes.spark.dir)));
      return log;
    },
    runOnDuckDb: (...args: string[]) => Promise.all(engines.map((engine) => lakes[engine].json(args))),
    expectSameTables: (...names: string[]) => expectSameTables(reference, sparkStore, names),
    /** For input that may have no bad rows. */
    expectSameRejects: () => expectSameTable(reference, sparkStore, 'rejects'),
    /** Fills these lakes with copies of two others. */
    copyFrom(others: Record<keyof typeof lakes, { dir: string }>) {
      for (const engine of engines)
        cpSync(others[engine].dir, lakes[engine].dir, { recursive: true, preserveTimestamps: true });
    },
  };
}

export type LakePair = ReturnType<typeof lakePair>;
