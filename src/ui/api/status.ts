import { createHash } from 'node:crypto';
import { openTable } from '../../lake/snapshot.ts';
import { keptNamesKey } from '../../pipelines/kpop/artists/kept-names.ts';
import { bronzeTable } from '../../pipelines/kpop/tables.ts';
import { reportKeys } from '../../pipelines/kpop/train/reports.ts';
import { tables } from '../../upkeep/tables.ts';
import { type Reader, stampOf } from '../../web/reader.ts';
import { displayNames } from '../../pipelines/kpop/api/names.ts';

export interface Status {
  /** Changes with every commit and every training run, so that an open page knows when to read again. */
  stamp: string;
  /** Whether the lake holds made-up rows. */
  generated: boolean;
  /** What people see for each act, by key. */
  act_names: Record<string, string>;
}

/** Where `pipeline demo` keeps its lake. Only K-POP's generated rows say what they are. */
const demoFolder = 'pipeline-demo';

export async function status(reader: Reader): Promise<Status> {
  const { store } = reader;
  // A damaged table should fail its own page only.
  const marks = await Promise.all([
    ...tables.map((table) => openTable(store, table).then(stampOf, () => 'unreadable')),
    ...[...Object.values(reportKeys), keptNamesKey].map((key) => store.read(key)),
  ]);
  return {
    stamp: createHash('sha256').update(marks.join()).digest('hex').slice(0, 16),
    generated: store.locate('').split(/[\\/]/).findLast(Boolean) === demoFolder || (await hasDemoRows(reader)),
    act_names: await displayNames(reader),
  };
}

async function hasDemoRows(reader: Reader): Promise<boolean> {
  return reader.remember('demo rows', [stampOf(await openTable(reader.store, bronzeTable))], async () => {
    await reader.open(bronzeTable);
    return (await reader.local.query("SELECT 1 FROM bronze WHERE source = 'demo' LIMIT 1")).length > 0;
  });
}
