// Which import each snapshot came from. A row names the import that stored it. An import that held rows which were
// already stored leaves a record in the table's log, since those rows must outlive the import that stored them.
import { createHash } from 'node:crypto';
import type { Txn } from '../../lake/actions.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import type { Span } from './clock.ts';
import type { Plan } from './plan.ts';

export interface Import {
  id: string;
  source: string;
  at: number;
}

interface RepeatRecord extends Import {
  /** The imports whose rows it held, as ranges of the versions at which they began. */
  repeats: [first: number, last: number][];
}

const [repeatPrefix, undonePrefix] = ['import ', 'undone '];
/**
 * Bounds a record's size, since a growing folder that is read every hour repeats every earlier import. More imports
 * than this are recorded as one range, from the first to the last.
 */
const maxRanges = 20;

/** The version orders the ids. The hash keeps apart those of two histories, as after a restore. */
export function newImport(base: Snapshot, source: string, at: number, hours: readonly Span[]): Import {
  const hash = createHash('sha256').update(JSON.stringify([source, at, hours.map(({ firstMs }) => firstMs).sort()]));
  return { id: `bicycle-${base.version + 1}-${hash.digest('hex').slice(0, 6)}`, source, at };
}

export const versionOf = (id: string): number => Number(id.split('-')[1]);

export function repeatTxn(entry: Import, repeatedIds: readonly string[]): Txn {
  const versions = repeatedIds.map(versionOf).sort((a, b) => a - b);
  const repeats = versions.length > maxRanges ? [[versions[0], versions.at(-1)]] : versions.map((it) => [it, it]);
  return { appId: repeatPrefix + JSON.stringify({ ...entry, repeats }), version: 0 };
}

export function repeatRecords({ txns }: Snapshot): RepeatRecord[] {
  const names = [...txns.keys()].filter((name) => name.startsWith(repeatPrefix));
  return names.map((name) => JSON.parse(name.slice(repeatPrefix.length)) as RepeatRecord);
}

export function repeatsRowsOf(record: RepeatRecord, id: string): boolean {
  const version = versionOf(id);
  return record.id !== id && record.repeats.some(([first, last]) => first <= version && version <= last);
}

export const undoneTxn = (id: string): Txn => ({ appId: undonePrefix + id, version: 0 });

export const wasUndone = ({ txns }: Snapshot, id: string): boolean => txns.has(undonePrefix + id);

/** The earlier imports whose rows `entry` repeats. None if it only reads the same source again and finds nothing new. */
export function repeatedImports(snapshot: Snapshot, { added, repeats }: Plan, entry: Import): string[] {
  const others = repeats.flatMap(({ id, source }) => (id === null || id === entry.id ? [] : { id, source }));
  if (others.length === 0) return [];
  const earlierRuns = repeatRecords(snapshot).filter(
    ({ id, source }) => source === entry.source && !wasUndone(snapshot, id),
  );
  const isRerun =
    added === 0 &&
    others.every(({ id, source }) => source === entry.source || earlierRuns.some((run) => repeatsRowsOf(run, id)));
  return isRerun ? [] : others.map(({ id }) => id);
}
