import type { Context } from '../../../engine/context.ts';
import type { Params } from '../../../engine/sql.ts';
import { scanTable, stageReplace } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { filesInRange } from '../../../lake/files.ts';
import { upkeepOperations } from '../../../lake/history.ts';
import { columnsOf, type StructType, type Table } from '../../../lake/schema.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { rejectsTable } from '../../../steps/rejects.ts';
import { eventsLayout, videosLayout } from '../silver/events.ts';
import { defineRestored, sightingOrder } from '../silver/sightings.ts';
import { bronzeChangeSince, dailyState, needsMigration, openSilver, tablesOutOfStep } from '../silver/state.ts';
import { bronzeTable, dailyTable, eventsTable, videosTable } from '../tables.ts';
import expiredEventsSql from './expired-events.sql';

export interface Expiry {
  /** Rows fetched before this time go. */
  cutoff: number;
  dryRun: boolean;
}

const rewrittenColumns = ['view_count', 'like_count', 'comment_count', 'is_expired', 'count_changes'];
const keptColumns = Object.keys(eventsTable.columns)
  .filter((name) => !rewrittenColumns.includes(name))
  .join(', ');

/** The columns of `videos` without its texts. With `matched_with` gone too, a title that comes again is matched again. */
const untitledColumns = Object.entries(videosTable.columns)
  .map(([name, type]) => {
    if (name === 'title' || name === 'channel_title') return `NULL AS ${name}`;
    if (name !== 'state') return name;
    const fields = Object.keys(columnsOf(type as StructType)).map(
      (field) => `'${field}', ${field === 'matched_with' ? 'CAST(NULL AS STRING)' : `old.state.${field}`}`,
    );
    return `@struct(${fields.join(', ')}) AS state`;
  })
  .join(', ');

/** Removes old bronze rows, once silver holds what they added up to. */
export async function expireBronze(context: Context, expiry: Expiry): Promise<{ removed: number; waiting: number }> {
  const readUpTo = await retryOnConflict(() => expireEvents(context, expiry));
  const params = { cutoff: expiry.cutoff, readUpTo };
  const old = 'old.fetched_at < $cutoff AND old.ingest_batch';
  const countOnly = { ...expiry, dryRun: true };
  return {
    removed: await removeRows(context, bronzeTable, 'fetched_at', `${old} <= $readUpTo`, params, expiry),
    waiting: await removeRows(context, bronzeTable, 'fetched_at', `${old} > $readUpTo`, params, countOnly),
  };
}

/** A reject's raw text is a YouTube row too. */
export function expireRejects(context: Context, expiry: Expiry): Promise<number> {
  const where = "old.pipeline IN ('fetch', 'bronze') AND @epoch_ms(old.rejected_at) < $cutoff";
  return removeRows(context, rejectsTable, 'rejected_at', where, { cutoff: expiry.cutoff }, expiry);
}

/** Returns the last bronze batch that the events hold. Their gains stay the same, so every other table stands. */
async function expireEvents(context: Context, { cutoff, dryRun }: Expiry): Promise<number> {
  const { engine, store } = context;
  const tables = await openSilver(store, await openTable(store, dailyTable));
  const done = dailyState(tables.daily);
  if (dryRun && needsMigration(done)) return done!.bronze.batch;
  const backlog = await bronzeChangeSince(done, await openTable(store, bronzeTable));
  if (!done || backlog === 'rewritten' || backlog === 'replaced' || tablesOutOfStep(tables).length > 0) return 0;
  if (dryRun) return done.bronze.batch;

  const events = await scanTable(engine, tables.events);
  const expiring = `SELECT DISTINCT video_id FROM ${events} WHERE fetched_at < $cutoff AND NOT is_expired`;
  const { relation: videos, rows: videoCount } = await engine.materialize(expiring, { cutoff });
  if (videoCount > 0) {
    const where = `(old.is_expired OR old.fetched_at < $cutoff) AND old.video_id IN (SELECT video_id FROM ${videos})`;
    const touched = `SELECT * FROM ${events} AS old WHERE ${where}`;
    const restored = await defineRestored(engine, await engine.view(touched, { cutoff }));
    const staged = await stageReplace(engine, tables.events, {
      where,
      sql: expiredEventsSql,
      params: { cutoff, events: restored, order: sightingOrder, keptColumns },
      splitBy: eventsLayout,
    });
    await commit(context, tables.events, { operation: upkeepOperations.retain, ...staged });
  }
  return done.bronze.batch;
}

/** Removes the title of each video whose latest one is from before the cutoff. */
export function expireTitles(context: Context, { cutoff, dryRun }: Expiry): Promise<number> {
  const { engine, store } = context;
  return retryOnConflict(async () => {
    const snapshot = await openTable(store, videosTable);
    const where = 'old.state.described_at < $cutoff AND coalesce(old.title, old.channel_title) IS NOT NULL';
    const old = `FROM ${await scanTable(engine, snapshot)} AS old WHERE ${where}`;
    const [found] = await engine.query<{ n: number }>(`SELECT count(*) AS n ${old}`, { cutoff });
    if (found!.n > 0 && !dryRun) {
      const staged = await stageReplace(engine, snapshot, {
        where,
        sql: `SELECT ${untitledColumns} ${old}`,
        params: { cutoff },
        splitBy: videosLayout,
      });
      await commit(context, snapshot, { operation: upkeepOperations.retain, ...staged });
    }
    return found!.n;
  });
}

function removeRows(
  context: Context,
  table: Table,
  timeColumn: string,
  where: string,
  params: Params,
  { cutoff, dryRun }: Expiry,
): Promise<number> {
  const { engine, store } = context;
  return retryOnConflict(async () => {
    const snapshot = await openTable(store, table);
    const candidates = filesInRange(snapshot.files, timeColumn, -Infinity, cutoff);
    const rows = await scanTable(engine, snapshot, { files: candidates });
    const [found] = await engine.query<{ n: number }>(
      `SELECT count(*) AS n FROM ${rows} AS old WHERE ${where}`,
      params,
    );
    if (found!.n > 0 && !dryRun) {
      const sql = `SELECT * FROM ${rows} WHERE false`;
      const staged = await stageReplace(engine, snapshot, { where, candidates, sql, params });
      await commit(context, snapshot, { operation: upkeepOperations.retain, ...staged });
    }
    return found!.n;
  });
}
