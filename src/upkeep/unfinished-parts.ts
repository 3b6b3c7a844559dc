import type { Context } from '../engine/context.ts';
import type { Table } from '../lake/schema.ts';
import { describeUnfinished, unfinishedWork } from '../pipelines/parts/journal.ts';
import { partsFolder } from '../pipelines/parts/tables.ts';

export const isPartsTable = ({ path }: Table): boolean => path.startsWith(`${partsFolder}/`);

/** For a reader of the parts tables, in which a killed run may have left a day mixed. */
export async function warnOfUnfinishedParts({ store, log }: Context): Promise<void> {
  for (const entry of await unfinishedWork(store)) {
    if ('database' in entry) continue;
    const { detail, fix } = describeUnfinished(entry);
    log.warn(`${detail}. ${fix}`);
  }
}
