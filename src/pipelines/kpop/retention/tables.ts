import { type Context, inScope } from '../../../engine/context.ts';
import type { Engine } from '../../../engine/engine.ts';
import { typeName } from '../../../engine/sql.ts';
import { scanTable, stageReplace } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { filesInRange } from '../../../lake/files.ts';
import { upkeepOperations } from '../../../lake/history.ts';
import type { DataType, Table } from '../../../lake/schema.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { rejectsTable } from '../../../steps/rejects.ts';
import { bronzeTable, sideTables } from '../bronze/tables.ts';
import { eventsLayout, videosLayout } from '../silver/events.ts';
import { defineRestored, sightingOrder } from '../silver/sightings.ts';
import { bronzeChangeSince, dailyState, formatOf, openSilver, silverFormat, tablesOutOfStep } from '../silver/state.ts';
import { dailyTable, eventsTable, videosTable } from '../tables.ts';
import expiredEventsSql from './expired-events.sql';
import expiringVideosSql from './expiring-videos.sql';

export interface Expiry {
  /** Rows fetched before this time go. */
  cutoff: number;
  dryRun: boolean;
}

const rewrittenColumns = ['view_count', 'like_count', 'comment_count', 'is_expired', 'count_changes'];
const keptColumns = Object.keys(eventsTable.columns)
  .filter((name) => !rewrittenColumns.includes(name))
  .join(', ');

/** A table's columns, with some replaced by SQL. `state.x` names a field of the struct `state`. */
function columnsWith({ columns }: Table, engine: Engine, replaced: Record<string, string>): string {
  const valueOf = (path: string, type: DataType): string => {
    if (path in replaced) return `CAST(${replaced[path]} AS ${typeName(type, engine.kind)})`;
    if (typeof type === 'string' || type.type !== 'struct') return `old.${path}`;
    return `@struct(${type.fields.map((field) => `'${field.name}', ${valueOf(`${path}.${field.name}`, field.type)}`).join(', ')})`;
  };
  return Object.entries(columns)
    .map(([name, type]) => `${valueOf(name, type)} AS ${name}`)
    .join(', ');
}

const nulls = (paths: readonly string[]): Record<string, string> =>
  Object.fromEntries(paths.map((path) => [path, 'NULL']));

/** Removes old bronze rows, once silver holds what they added up to, and then the titles of those that stay. */
export async function expireBronze(
  context: Context,
  counts: Expiry,
  titles: Expiry,
): Promise<{ removed: number; untitled: number; waiting: number }> {
  const readUpTo = await retryOnConflict(() => inScope(context, (step) => expireEvents(step, counts)));
  const old = (test: string): Change => ({
    table: bronzeTable,
    timeColumn: 'fetched_at',
    where: `old.fetched_at < $cutoff AND ${test}`,
  });
  const removed = await expireRows(context, old(`old.ingest_batch <= ${readUpTo}`), counts);
  const waiting = await expireRows(context, old(`old.ingest_batch > ${readUpTo}`), { ...counts, dryRun: true });
  if (titles.cutoff === counts.cutoff) return { removed, untitled: 0, waiting };
  // The act and the kind stay, and the mark keeps them from being matched again with no title to go by.
  const replaced = {
    text: "''",
    channel_title: 'NULL',
    matched_with: "CASE WHEN old.text <> '' THEN 'expired' ELSE old.matched_with END",
  };
  const titled = old(`old.ingest_batch <= ${readUpTo} AND (old.text <> '' OR old.channel_title IS NOT NULL)`);
  return { removed, untitled: await expireRows(context, { ...titled, replaced }, titles), waiting };
}

/** A reject's raw text is a YouTube row too. */
export function expireRejects(context: Context, expiry: Expiry): Promise<number> {
  const where = "old.pipeline IN ('fetch', 'bronze') AND @epoch_ms(old.rejected_at) < $cutoff";
  return expireRows(context, { table: rejectsTable, timeColumn: 'rejected_at', where }, expiry);
}

/** Places on charts, premieres' times and subscriber counts. */
export async function expireSideRows(context: Context, expiry: Expiry): Promise<number> {
  const where = '@epoch_ms(old.fetched_at) < $cutoff';
  let removed = 0;
  for (const table of sideTables)
    removed += await expireRows(context, { table, timeColumn: 'fetched_at', where }, expiry);
  return removed;
}

/** Returns the last bronze batch that the events hold. Their gains stay the same, so every other table stands. */
async function expireEvents(context: Context, { cutoff, dryRun }: Expiry): Promise<number> {
  const { engine, store } = context;
  const tables = await openSilver(store, await openTable(store, dailyTable));
  const done = dailyState(tables.daily);
  // A real run would have upgraded the lake, and so put its tables in step.
  if (dryRun && formatOf(done) < silverFormat) return done!.bronze.batch;
  const backlog = await bronzeChangeSince(done, await openTable(store, bronzeTable));
  if (!done || backlog === 'rewritten' || backlog === 'replaced' || tablesOutOfStep(tables).length > 0) return 0;
  if (dryRun) return done.bronze.batch;

  const events = await scanTable(engine, tables.events);
  const { relation: videos, rows: videoCount } = await engine.materialize(expiringVideosSql, { events, cutoff });
  if (videoCount > 0) {
    const where = `(NOT old.is_expired AND old.fetched_at < $cutoff)
      OR (old.is_expired AND old.video_id IN (SELECT video_id FROM ${videos} WHERE NOT is_in_order))`;
    const touched = await engine.materialize(`SELECT * FROM ${events} AS old WHERE ${where}`, { cutoff });
    const staged = await stageReplace(engine, tables.events, {
      where,
      sql: expiredEventsSql,
      params: {
        cutoff,
        events: await defineRestored(engine, touched.relation),
        earlier: await engine.view(`SELECT * FROM ${videos} WHERE is_in_order`),
        order: sightingOrder,
        keptColumns,
      },
      splitBy: eventsLayout,
    });
    await commit(context, tables.events, { operation: upkeepOperations.retain, ...staged });
  }
  return done.bronze.batch;
}

/** Removes the title of each video whose latest one is from before the cutoff. One that comes again is matched again. */
export function expireTitles(context: Context, expiry: Expiry): Promise<number> {
  const where = 'old.state.described_at < $cutoff AND coalesce(old.title, old.channel_title) IS NOT NULL';
  const replaced = nulls(['title', 'channel_title', 'state.matched_with']);
  return expireRows(
    context,
    { table: videosTable, timeColumn: 'state.described_at', where, replaced, splitBy: videosLayout },
    expiry,
  );
}

/** Removes the counts of each video that was last seen before the cutoff. Silver reopens it if it is seen again. */
export function expireVideoCounts(context: Context, expiry: Expiry): Promise<number> {
  const where =
    '@epoch_ms(old.last_seen) < $cutoff AND coalesce(old.view_count, old.like_count, old.comment_count) IS NOT NULL';
  const replaced = { ...nulls(videosTable.unindexed!), is_unsettled: 'true' };
  return expireRows(
    context,
    { table: videosTable, timeColumn: 'last_seen', where, replaced, splitBy: videosLayout },
    expiry,
  );
}

interface Change {
  table: Table;
  /** Only files that reach back before the cutoff in this column are read. */
  timeColumn: string;
  /** Picks the rows, which it calls `old`. */
  where: string;
  /** With this the rows stay, and these of their values are replaced. */
  replaced?: Record<string, string>;
  splitBy?: string;
}

function expireRows(outer: Context, change: Change, { cutoff, dryRun }: Expiry): Promise<number> {
  const { table, timeColumn, where, replaced, splitBy } = change;
  const step = async (context: Context): Promise<number> => {
    const { engine, store } = context;
    const snapshot = await openTable(store, table);
    const candidates = filesInRange(snapshot.files, timeColumn, -Infinity, cutoff);
    if (candidates.length === 0) return 0;
    const old = `FROM ${await scanTable(engine, snapshot, { files: candidates })} AS old WHERE ${where}`;
    const [found] = await engine.query<{ n: number }>(`SELECT count(*) AS n ${old}`, { cutoff });
    if (found!.n > 0 && !dryRun) {
      const sql = replaced ? `SELECT ${columnsWith(table, engine, replaced)} ${old}` : `SELECT * ${old} AND false`;
      const staged = await stageReplace(engine, snapshot, { where, candidates, sql, params: { cutoff }, splitBy });
      await commit(context, snapshot, { operation: upkeepOperations.retain, ...staged });
    }
    return found!.n;
  };
  return retryOnConflict(() => inScope(outer, step));
}
