import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import type { PageStatus } from '../../../web/dashboard.ts';
import { type Reader, stampOf } from '../../../web/reader.ts';
import { keptNamesKey } from '../artists/kept-names.ts';
import { bronzeTable } from '../tables.ts';
import { reportKeys } from '../train/reports.ts';
import { displayNames } from './names.ts';

export async function status(reader: Reader): Promise<PageStatus> {
  const files = await Promise.all([...Object.values(reportKeys), keptNamesKey].map((key) => reader.store.read(key)));
  return { stamp: files.join(), generated: await hasDemoRows(reader), json: { act_names: await displayNames(reader) } };
}

export async function hasDemoRows(reader: Reader): Promise<boolean> {
  const snapshot = await openTable(reader.store, bronzeTable);
  return reader.remember('demo rows', [stampOf(snapshot)], async (reader) => {
    const bronze = await scanTable(reader.local, snapshot);
    return (await reader.local.query("SELECT 1 FROM {{bronze}} WHERE source = 'demo' LIMIT 1", { bronze })).length > 0;
  });
}
