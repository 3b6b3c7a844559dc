import type { Context } from '../engine/context.ts';
import { scanTable } from '../engine/tables.ts';
import { countRows } from '../lake/files.ts';
import { lastChangedAt } from '../lake/history.ts';
import type { Table } from '../lake/schema.ts';
import { openTable } from '../lake/snapshot.ts';
import { tables } from './tables.ts';

export interface TableStatus {
  name: string;
  path: string;
  /** Null for a table that has no commit yet. */
  version: number | null;
  rows: number;
  files: number;
  bytes: number;
  updated_at: string | null;
}

export async function tableStatuses(context: Context): Promise<TableStatus[]> {
  return Promise.all(tables.map((table) => statusOf(context, table)));
}

async function statusOf({ store, local }: Context, table: Table): Promise<TableStatus> {
  const snapshot = await openTable(store, table);
  const { version, files } = snapshot;
  const changedAt = await lastChangedAt(snapshot);
  let rows = countRows(files);
  if (rows === undefined) {
    const stored = await scanTable(local, snapshot);
    rows = (await local.query<{ n: number }>('SELECT count(*) AS n FROM {{stored}}', { stored }))[0]!.n;
  }
  return {
    name: table.name,
    path: table.path,
    version: version < 0 ? null : version,
    rows,
    files: files.length,
    bytes: files.reduce((total, file) => total + file.size, 0),
    updated_at: changedAt === undefined ? null : new Date(changedAt).toISOString(),
  };
}
