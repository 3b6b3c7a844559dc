// How a table that is computed from another knows what it has yet to take in.
import { createHash } from 'node:crypto';
import type { Engine, Relation } from '../engine/engine.ts';
import { identifier, typeName } from '../engine/sql.ts';
import { forgottenTxn, type Txn } from '../lake/actions.ts';
import { type Changes, changesIn, changesOf, descentFrom } from '../lake/changes.ts';
import type { Columns } from '../lake/schema.ts';
import type { Snapshot } from '../lake/snapshot.ts';
import type { Log } from '../runtime/log.ts';

export interface Backlog {
  /** Undefined when there is no telling, and everything must be computed again. */
  changes: Changes | undefined;
  /** Commit these with the result, on top of the snapshot that was given as `derived`. */
  txns: Txn[];
  isEmpty: boolean;
  /** Why what was computed before no longer holds, where the cause lies outside the pipeline. */
  rebuildCause?: string;
}

/** Commits that change no row are not worth a commit here, until there are so many that reading them costs more. */
const maxIdleCommits = 20;

/** A cursor holds only a number. */
const checksumOf = (commitId = ''): number => createHash('sha256').update(commitId).digest().readUIntBE(0, 6);

/** The source's version, a checksum of the commit that has that version, and the derived table's own version. */
function cursorNames({ table, metadata }: Snapshot): { version: string; commit: string; result: string } {
  // With the id, a source that was deleted and made again is not taken for the old one.
  const version = `${table.name}/${metadata?.id}`;
  return { version, commit: `${version}/commit`, result: `${version}/result` };
}

/** What has happened to `source` since `derived` last committed the `txns` from here. A rebuild's cause is logged. */
export async function backlogOf(derived: Snapshot, source: Snapshot, log?: Log): Promise<Backlog> {
  const names = cursorNames(source);
  const obsolete = [...derived.txns.keys()]
    .filter((appId) => appId.startsWith(`${source.table.name}/`) && !appId.startsWith(names.version))
    .map((appId) => ({ appId, version: forgottenTxn }));
  if (!source.metadata && obsolete.length === 0) return { changes: changesOf([]), txns: [], isEmpty: true };

  const current = [
    { appId: names.version, version: source.version },
    { appId: names.commit, version: checksumOf(source.commitId) },
    { appId: names.result, version: derived.version + 1 },
  ];
  const txns = [...obsolete, ...(source.metadata ? current : [])];
  const seen = derived.txns.get(names.version)?.version;
  const found =
    seen === undefined && obsolete.length > 0
      ? `${source.table.name} was deleted or replaced`
      : await changesSince(derived, source, seen);
  if (typeof found === 'string') {
    log?.warn(`${found}, so ${derived.table.name} is computed again from all of ${source.table.name}.`);
    return { changes: undefined, txns, isEmpty: false, rebuildCause: found };
  }
  if (!found || found.removedElsewhere) return { changes: undefined, txns, isEmpty: false };
  return { changes: found, txns, isEmpty: found.added.length === 0 && source.version - seen! < maxIdleCommits };
}

/** The changes, or why they cannot be applied. Undefined without a cursor that names a commit. */
async function changesSince(derived: Snapshot, source: Snapshot, seen?: number): Promise<Changes | string | undefined> {
  const names = cursorNames(source);
  const [checksum, result] = [names.commit, names.result].map((name) => derived.txns.get(name)?.version);
  if (seen === undefined || checksum === undefined || result === undefined) return undefined;

  // A Delta RESTORE takes a table's rows back, and leaves its cursors where they were.
  const ownChanges = await changesIn(derived, result + 1);
  if (!ownChanges) return undefined;
  if (ownChanges.isForeign) return `Another program changed ${derived.table.name}`;

  const descent = await descentFrom(source, seen, (commit) => checksumOf(commit) === checksum);
  if (descent === 'restored') return `${source.table.name} was restored from another copy`;
  if (descent === 'trimmed') return `The log of ${source.table.name} no longer reaches back to version ${seen}`;
  const changes = changesOf(descent);
  return changes.isForeign ? `Another program changed ${source.table.name}` : changes;
}

/** How many rows are in one of two relations and not in the other, comparing these columns. Repeats count. */
export async function countDifferences(
  engine: Engine,
  left: Relation,
  right: Relation,
  columns: Columns,
): Promise<number> {
  const names = Object.keys(columns).map((name) => identifier(name));
  const typed = Object.values(columns).map(
    (type, at) => `CAST(${names[at]} AS ${typeName(type, engine.kind)}) AS ${names[at]}`,
  );
  const [row] = await engine.query<{ differing: number }>(
    `SELECT coalesce(sum(abs(surplus)), 0) AS differing
    FROM (
      SELECT sum(side) AS surplus
      FROM (SELECT {{typed}}, 1 AS side FROM {{left}} UNION ALL SELECT {{typed}}, -1 AS side FROM {{right}}) AS both_sides
      GROUP BY {{names}}
    ) AS compared`,
    { left, right, names: names.join(', '), typed: typed.join(', ') },
  );
  return row!.differing;
}
