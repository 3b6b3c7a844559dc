import type { Context } from '../engine/context.ts';
import { scanTable } from '../engine/tables.ts';
import { checkWritable } from '../lake/commit.ts';
import { countRows, keyOf } from '../lake/files.ts';
import type { Table } from '../lake/schema.ts';
import { openTable, type Snapshot } from '../lake/snapshot.ts';
import { attempt, fault, type Finding, ok } from '../steps/finding.ts';
import { restoreAdvice } from '../steps/recovery.ts';
import { tables } from './tables.ts';

/** Every written table: its log, and that each file is there and as the log says. `deep` reads every value. */
export async function checkTables(
  context: Context,
  recovery: ReadonlyMap<string, string>,
  deep: boolean,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const table of tables) {
    const fix = recovery.get(table.name) ?? `${restoreAdvice(table)} and load its input again.`;
    findings.push(...(await attempt(table.name, fix, () => checkTable(context, table, fix, deep))));
  }
  return findings;
}

async function checkTable(context: Context, table: Table, fix: string, deep: boolean): Promise<Finding[]> {
  const { store } = context;
  const snapshot = await openTable(store, table);
  if (snapshot.version < 0) return [];
  checkWritable(snapshot);

  const sizes = new Map((await store.list(table.path)).map(({ key, size }) => [key, size]));
  const bad = snapshot.files
    .filter((file) => sizes.get(keyOf(snapshot, file)) !== file.size)
    .map((file) => keyOf(snapshot, file));
  if (bad.length > 0) {
    const detail = `${store.locate(bad[0]!)} is ${sizes.has(bad[0]!) ? 'not the size that was committed' : 'missing'}`;
    return [
      fault(table.name, bad.length > 1 ? `${detail}, and ${bad.length - 1} more are missing or damaged` : detail, fix),
    ];
  }

  const logged = countRows(snapshot.files);
  // Opening a file in a bucket means downloading it.
  const rows = deep || store.kind === 'local' ? await readRows(context, snapshot, deep) : logged;
  if (logged !== undefined && rows !== logged)
    return [fault(table.name, `its files hold ${rows} rows, and its log says ${logged}`, fix)];
  return [ok(table.name, `version ${snapshot.version}: ${rows ?? 'its'} rows are all there`)];
}

async function readRows({ local }: Context, snapshot: Snapshot, deep: boolean): Promise<number> {
  const checked = await scanTable(local, snapshot);
  const { rows } = await local.native(`SELECT count(*)${deep ? ', max(hash(COLUMNS(*)))' : ''} FROM ${checked}`);
  return rows[0]![0] as number;
}
