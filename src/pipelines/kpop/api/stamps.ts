import type { Table } from '../../../lake/schema.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { type Reader, stampOf } from '../../../web/reader.ts';

/** The tables' latest commits, as inputs for `reader.remember`. */
export function tableStamps({ store }: Reader, tables: Table[]): Promise<string[]> {
  return Promise.all(tables.map(async (table) => stampOf(await openTable(store, table))));
}
