import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import { scanTable, stageReplace } from '../../engine/tables.ts';
import type { Input } from '../../input/spec.ts';
import type { AddFile, Txn } from '../../lake/actions.ts';
import { commit, retryOnConflict } from '../../lake/commit.ts';
import { filesInRange } from '../../lake/files.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { hourMs, minuteMs } from '../../runtime/time.ts';
import { recordRejects } from '../rejects.ts';
import { addUp, noRows, type Tally, tallyOf } from '../tally.ts';
import datedSql from './dated.sql';
import { updateHourly } from './hourly.ts';
import { seoulOffsetMinutes, startOfHour } from './seoul-time.ts';
import snapshotsSql from './snapshots.sql';
import { bicycleTable } from './tables.ts';

export interface StoreOptions {
  maxGapMs: number;
  /** The time of rows that have none. */
  at?: number;
  /** Kafka's, to commit with the rows. */
  offsets?: readonly Txn[];
}

/** The first and last time in some snapshots. */
export interface Span {
  firstMs: number;
  lastMs: number;
}

export interface Stored extends Tally {
  /** Stored snapshots whose counts a late one changed. */
  corrected: number;
  span?: Span;
}

export const nothingStored: Stored = { ...noRows, corrected: 0 };

const spanning = (spans: Span[]): Span | undefined =>
  spans.reduce<Span | undefined>(
    (all, span) => ({
      firstMs: Math.min(span.firstMs, all?.firstMs ?? Infinity),
      lastMs: Math.max(span.lastMs, all?.lastMs ?? -Infinity),
    }),
    undefined,
  );

export function combine(a: Stored, b: Stored): Stored {
  return { ...addUp(a, b), corrected: a.corrected + b.corrected, span: spanning([a.span ?? [], b.span ?? []].flat()) };
}

/** A diff never reaches further than the gap, so the rest of the table's history is not read. */
function filesNear(snapshot: Snapshot, hours: Span[], maxGapMs: number): AddFile[] {
  const reaches = hours.map(({ firstMs, lastMs }) => [firstMs - maxGapMs, lastMs + maxGapMs] as const);
  return snapshot.files.filter((file) => {
    const start = startOfHour(file.partitionValues);
    return reaches.some(
      ([from, to]) => start <= to && start + hourMs > from && filesInRange([file], 'crt_ts', from, to).length > 0,
    );
  });
}

async function commitSnapshots(context: Context, input: Input, options: StoreOptions): Promise<Stored> {
  const { engine } = context;
  const { maxGapMs, at, offsets = [] } = options;
  const hours = await engine.query<Span>(
    `SELECT min(at_ms) AS "firstMs", max(at_ms) AS "lastMs"
    FROM (SELECT coalesce(crt_dttm, $at) AS at_ms FROM {{input}}) AS times GROUP BY @div(at_ms, $hourMs)`,
    { input: input.rows, at, hourMs },
  );
  const span = spanning(hours);

  return retryOnConflict(async () => {
    const snapshot = await openTable(context.store, bicycleTable);
    const candidates = filesNear(snapshot, hours, maxGapMs);
    await scanTable(engine, snapshot, { as: 'nearby_snapshots', files: candidates });
    const params = { firstMs: 0, lastMs: 0, ...span, input: input.rows, at, maxGapMs };
    const changed = await engine.materialize('changed_snapshots', snapshotsSql, params);
    const corrected = await engine.materialize(
      'corrections',
      'SELECT stt_id, at_ms FROM changed_snapshots WHERE NOT is_new',
    );

    const rows = { sql: datedSql, params: { seoulOffsetMs: seoulOffsetMinutes * minuteMs } };
    const where = `EXISTS (
      SELECT 1 FROM corrections WHERE corrections.stt_id = old.stt_id AND corrections.at_ms = @epoch_ms(old.crt_ts))`;
    if (changed > 0 || offsets.length > 0) {
      const staged = await stageReplace(engine, snapshot, {
        ...rows,
        where,
        candidates: corrected > 0 ? candidates : [],
      });
      await commit(context, snapshot, { operation: 'bicycle', ...staged, txns: offsets });
    }
    await engine.drop('changed_snapshots');
    return { ...tallyOf(input, changed - corrected), corrected, span };
  });
}

/** Adds snapshots to `bicycle` and brings `bicycle_hourly` up to date, also with what a killed run left. */
export async function storeSnapshots(context: Context, input: Input, options: StoreOptions): Promise<Stored> {
  await recordRejects(context, 'bicycle', input);
  const stored = await commitSnapshots(context, input, options);
  await updateHourly(context);
  await compactIfNeeded(context, await openTable(context.store, bicycleTable));
  return stored;
}
