import { createHash } from 'node:crypto';
import { openTable } from '../../lake/snapshot.ts';
import { isDemoLake } from '../../steps/demo-folder.ts';
import { tables } from '../../upkeep/tables.ts';
import type { Dashboard } from '../../web/dashboard.ts';
import { type Reader, stampOf } from '../../web/reader.ts';

export interface Status {
  /** Changes with every commit and every training run, so that an open page knows when to read again. */
  stamp: string;
  /** Whether the lake holds made-up rows. */
  generated: boolean;
}

/** Each pipeline may add keys of its own. */
export async function status(reader: Reader, dashboards: readonly Dashboard[]): Promise<Status> {
  const { store } = reader;
  // A damaged table should fail its own page only.
  const commits = await Promise.all(tables.map((table) => openTable(store, table).then(stampOf, () => 'unreadable')));
  const parts = await Promise.all(dashboards.flatMap((dashboard) => dashboard.status?.(reader) ?? []));
  const stamps = [...commits, ...parts.map(({ stamp }) => stamp)];
  return {
    stamp: createHash('sha256').update(stamps.join()).digest('hex').slice(0, 16),
    generated: isDemoLake(store) || parts.some(({ generated }) => generated),
    ...(Object.assign({}, ...parts.map(({ json }) => json)) as object),
  };
}
