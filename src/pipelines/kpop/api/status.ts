import { scanTable } from '../../../engine/tables.ts';
import type { Table } from '../../../lake/schema.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { isDemoLake } from '../../../steps/demo-folder.ts';
import type { PageStatus } from '../../../web/dashboard.ts';
import { type Reader, stampOf } from '../../../web/reader.ts';
import type { Dictionary } from '../artists/dictionary.ts';
import { actNames, displayName, keptNamesKey, loadNames } from '../artists/display.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { reportKeys } from '../train/reports.ts';

/** The tables' latest commits, as inputs for `reader.remember`. */
export function tableStamps({ store }: Reader, tables: Table[]): Promise<string[]> {
  return Promise.all(tables.map(async (table) => stampOf(await openTable(store, table))));
}

export async function namesStamp({ store }: Reader): Promise<string> {
  return String(await store.read(keptNamesKey));
}

export async function dictionaryOf(reader: Reader): Promise<Dictionary> {
  return reader.remember('names', [await namesStamp(reader)], (reader) => loadNames(reader));
}

/** What people see for each act, by key. */
export async function displayNames(reader: Reader): Promise<Record<string, string>> {
  const dictionary = await dictionaryOf(reader);
  const keys = [...actNames(dictionary).keys()];
  return Object.fromEntries(keys.map((key) => [key, displayName(dictionary, key, reader.language)]));
}

export async function status(reader: Reader): Promise<PageStatus> {
  const files = await Promise.all([...Object.values(reportKeys), keptNamesKey].map((key) => reader.store.read(key)));
  return { stamp: files.join(), generated: await isGenerated(reader), json: { act_names: await displayNames(reader) } };
}

export async function isGenerated(reader: Reader): Promise<boolean> {
  if (isDemoLake(reader.store)) return true;
  const snapshot = await openTable(reader.store, bronzeTable);
  return reader.remember('demo rows', [stampOf(snapshot)], async (reader) => {
    const bronze = await scanTable(reader.local, snapshot);
    return (await reader.local.query("SELECT 1 FROM {{bronze}} WHERE source = 'demo' LIMIT 1", { bronze })).length > 0;
  });
}
