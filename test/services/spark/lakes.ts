import { expect } from 'vitest';
import type { Context } from '../../../src/engine/context.ts';
import { scanTable } from '../../../src/engine/tables.ts';
import { openTable } from '../../../src/lake/snapshot.ts';
import type { Store } from '../../../src/lake/store.ts';
import { findTable } from '../../../src/upkeep/tables.ts';

/** Expects two relations to hold the same rows, each as often, and returns how many. */
export async function expectSameRows({ local }: Context, what: string, left: string, right: string) {
  const only = async (a: string, b: string) =>
    (await local.native(`FROM ${a} EXCEPT ALL FROM ${b} ORDER BY ALL LIMIT 3`)).rows;
  expect(await only(right, left), what).toEqual(await only(left, right));
  return (await local.native(`SELECT count(*) FROM ${left}`)).rows[0]![0] as number;
}

/** Expects a table to hold exactly the same rows in the context's lake and in the other, and returns how many. */
export async function expectSameTable(context: Context, other: Store, name: string) {
  const expected = await scanTable(context.local, await openTable(context.store, findTable(name)));
  const found = await scanTable(context.local, await openTable(other, findTable(name)));
  return expectSameRows(context, name, expected, found);
}

/** Expects these tables to have rows, and the same ones in both lakes. */
export async function expectSameTables(context: Context, other: Store, names: string[]) {
  for (const name of names) expect(await expectSameTable(context, other, name), name).toBeGreaterThan(0);
  expect(await other.list('data/_staging')).toEqual([]);
}
