import type { Context } from '../../../engine/context.ts';
import type { Params } from '../../../engine/sql.ts';
import { scanTable, stageReplace } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { filesInRange } from '../../../lake/files.ts';
import { upkeepOperations } from '../../../lake/history.ts';
import type { Table } from '../../../lake/schema.ts';
import { openTable, stateOf } from '../../../lake/snapshot.ts';
import { rejectsTable } from '../../rejects.ts';
import { continues, positionOf } from '../bronze/state.ts';
import { byMonth, type EventsState } from '../silver/state.ts';
import { bronzeTable, eventsTable } from '../tables.ts';
import expiredEventsSql from './expired-events.sql';

export interface Expiry {
  /** Rows fetched before this time go. */
  cutoff: number;
  dryRun: boolean;
}

/** Removes old bronze rows, once silver holds what they added up to. */
export async function expireBronze(context: Context, expiry: Expiry): Promise<{ removed: number; waiting: number }> {
  const readUpTo = await retryOnConflict(() => expireEvents(context, expiry));
  const params = { cutoff: expiry.cutoff, readUpTo };
  const old = 'old.fetched_at < $cutoff AND old.ingest_batch';
  const unread = { ...expiry, dryRun: true };
  return {
    removed: await removeRows(context, bronzeTable, 'fetched_at', `${old} <= $readUpTo`, params, expiry),
    waiting: await removeRows(context, bronzeTable, 'fetched_at', `${old} > $readUpTo`, params, unread),
  };
}

/** A reject's raw text is a YouTube row too. */
export function expireRejects(context: Context, expiry: Expiry): Promise<number> {
  const where = "old.pipeline IN ('fetch', 'bronze') AND @epoch_ms(old.rejected_at) < $cutoff";
  return removeRows(context, rejectsTable, 'rejected_at', where, { cutoff: expiry.cutoff }, expiry);
}

/** Returns the last bronze batch that the events hold. Their gains stay the same, so windows and totals stand. */
async function expireEvents(context: Context, { cutoff, dryRun }: Expiry): Promise<number> {
  const { engine, store } = context;
  const events = await openTable(store, eventsTable);
  const read = stateOf<EventsState>(events)?.bronze;
  if (!continues(read, positionOf(await openTable(store, bronzeTable)))) return 0;
  if (dryRun) return read.batch;

  await scanTable(engine, events);
  const expiring = 'SELECT DISTINCT video_id FROM silver_events WHERE fetched_at < $cutoff AND NOT is_expired';
  if ((await engine.materialize('expiring_videos', expiring, { cutoff })) > 0) {
    const staged = await stageReplace(engine, events, {
      where: 'old.video_id IN (SELECT video_id FROM expiring_videos)',
      sql: expiredEventsSql,
      params: { cutoff },
      splitBy: byMonth('fetched_at'),
    });
    await commit(context, events, { operation: upkeepOperations.retain, ...staged });
  }
  return read.batch;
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
    await scanTable(engine, snapshot, { files: candidates });
    const [found] = await engine.query<{ n: number }>(
      `SELECT count(*) AS n FROM ${table.name} AS old WHERE ${where}`,
      params,
    );
    if (found!.n > 0 && !dryRun) {
      const sql = `SELECT * FROM ${table.name} WHERE false`;
      const staged = await stageReplace(engine, snapshot, { where, candidates, sql, params });
      await commit(context, snapshot, { operation: upkeepOperations.retain, ...staged });
    }
    return found!.n;
  });
}
