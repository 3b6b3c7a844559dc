import type { AddFile } from './actions.ts';
import { listLog, readCommits } from './log.ts';
import type { Snapshot } from './snapshot.ts';

export interface Changes {
  /** The files that brought rows. Compaction or a later change may have replaced some of them since. */
  added: AddFile[];
  /** Whether any commit took rows away. */
  removedRows: boolean;
}

/** What the commits from `first` to `last` did to the rows, or undefined if the log no longer has them all. */
export async function changesIn(
  snapshot: Snapshot,
  first: number,
  last = snapshot.version,
): Promise<Changes | undefined> {
  const { commits } = await listLog(snapshot.store, snapshot.table.path, first);
  const wanted = [...commits].filter(([version]) => version <= last).map(([, commit]) => commit);
  if (wanted.length !== last - first + 1) return undefined;
  const actions = (await readCommits(snapshot.store, wanted)).flat();
  return {
    added: actions.flatMap(({ add }) => (add?.dataChange ? [add] : [])),
    removedRows: actions.some(({ remove }) => remove?.dataChange),
  };
}
