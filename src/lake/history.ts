import { type Action, commitInfoOf } from './actions.ts';
import { countRows } from './files.ts';
import { listLog, readCommits } from './log.ts';
import type { Snapshot } from './snapshot.ts';

export interface CommitSummary {
  version: number;
  timestamp: string;
  operation: string | null;
  files_added: number;
  files_removed: number;
  /** The rows in those files. Null when the log does not say. */
  rows_added: number | null;
  rows_removed: number | null;
}

/** Operations that bring no new data. */
export const upkeepOperations = { compact: 'compact', compress: 'compress', retain: 'maintain --retain' };

/** The newest commits that the log still has, newest first. */
export async function readHistory({ store, table, version }: Snapshot, limit: number): Promise<CommitSummary[]> {
  const commits = [...(await listLog(store, table.path, Math.max(0, version + 1 - limit))).commits].filter(
    ([at]) => at <= version,
  );
  const actions = await readCommits(
    store,
    commits.map(([, object]) => object),
  );
  return commits.map(([at, object], index) => summarise(at, object.modifiedAt, actions[index]!)).reverse();
}

/** When a pipeline last wrote to the table. Upkeep does not count, or it would hide a pipeline that has stopped. */
export async function lastChangedAt(snapshot: Snapshot): Promise<number | undefined> {
  const isUpkeep = ({ operation }: CommitSummary): boolean => Object.values(upkeepOperations).includes(operation ?? '');
  for (let limit = 4; ; limit *= 8) {
    const history = await readHistory(snapshot, limit);
    const last = history.find((commit) => !isUpkeep(commit)) ?? (history.length < limit ? history.at(-1) : undefined);
    if (last || history.length === 0) return last && Date.parse(last.timestamp);
  }
}

function summarise(version: number, modifiedAt: number, actions: Action[]): CommitSummary {
  const info = commitInfoOf(actions);
  const added = actions.flatMap(({ add }) => add ?? []);
  const removed = actions.filter((action) => action.remove).length;
  return {
    version,
    timestamp: new Date(info?.timestamp ?? modifiedAt).toISOString(),
    operation: info?.operation ?? null,
    files_added: added.length,
    files_removed: removed,
    rows_added: countRows(added) ?? null,
    rows_removed: removed === 0 ? 0 : Number(info?.operationMetrics?.numRemovedRows) || null,
  };
}
