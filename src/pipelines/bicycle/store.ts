import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import { stageAppend, stageReplace } from '../../engine/tables.ts';
import { type Note, reportReading } from '../../input/notes.ts';
import type { Input } from '../../input/spec.ts';
import type { Txn } from '../../lake/actions.ts';
import { commit, retryOnConflict, type Staged } from '../../lake/commit.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { dayOf } from '../../runtime/time.ts';
import { recordRejects } from '../../steps/rejects.ts';
import { addUp, noRows, type Tally, tallyOf } from '../../steps/tally.ts';
import { offsetSql, seoul, type Span, spanning } from './clock.ts';
import { type Import, newImport, repeatedImports, repeatTxn } from './imports.ts';
import { notesOf } from './notes.ts';
import { type Plan, planSnapshots, viewIncoming } from './plan.ts';
import { changeGap, hasCorrection, updateHourly } from './recount.ts';
import { settingsOf, stateIn, withGap } from './settings.ts';
import correctedSql from './sql/corrected.sql';
import newSnapshotsSql from './sql/new-snapshots.sql';
import { bicycleTable } from './tables.ts';

export interface StoreOptions {
  /** The zone in which the input was read. */
  timeZone?: string;
  /** Left out, the lake's. Another value than the lake's has all its snapshots counted again. */
  maxGapMs?: number;
  /** The time of rows that have none. */
  at?: number;
  /** Kafka's, to commit with the rows. */
  offsets?: readonly Txn[];
  /** For the list of imports; the input's first source by default. */
  source?: string;
  /** The import of the batch before. A stream or a poll is one import for each run and day. */
  continuing?: Import;
}

export interface Stored extends Tally {
  /** Stored snapshots whose counts a late one changed. */
  corrected: number;
  pastMaxGap: number;
  differingDuplicates: number;
  notes: Note[];
  span?: Span;
  /** Absent if the lake gained nothing. */
  import?: Import;
}

async function stagePlan(
  { engine }: Context,
  snapshot: Snapshot,
  plan: Plan,
  { entry, offset }: { entry: Import; offset: string },
): Promise<Staged> {
  const { changed, stored, candidates } = plan;
  const params = { changed, offset, importId: entry.id, importSource: entry.source, importedAt: entry.at };
  if (plan.corrected === 0) return stageAppend(engine, snapshot, { sql: newSnapshotsSql, params });
  const late = await engine.materialize('SELECT * FROM {{changed}} WHERE NOT is_new', { changed });
  const columns = Object.keys(bicycleTable.columns).join(', ');
  return stageReplace(engine, snapshot, {
    sql: `SELECT ${columns} FROM (${newSnapshotsSql}\n) AS fresh
      UNION ALL SELECT ${columns} FROM (${correctedSql}\n) AS corrected`,
    params: { ...params, stored, corrections: late.relation },
    where: hasCorrection,
    candidates,
  });
}

async function commitSnapshots(context: Context, input: Input, options: StoreOptions): Promise<Stored> {
  const { engine, store } = context;
  const { timeZone = seoul, maxGapMs, at, offsets = [], continuing } = options;
  const incoming = await viewIncoming(engine, input, timeZone, at);
  const { hours } = incoming;
  const span = spanning(hours);
  const now = context.now();
  const source = options.source ?? input.files[0]?.source ?? '';
  const isSameDay = continuing && dayOf(continuing.at) === dayOf(now);
  const entry = isSameDay ? continuing : newImport(await openTable(store, bicycleTable), source, now, hours);
  // Only a stream's first import sets the gap. If another run then changes it, later batches must not change it back.
  const askedGap = continuing ? undefined : maxGapMs;
  if (askedGap !== undefined && input.rowCount > 0) await changeGap(context, entry.id, askedGap);

  return retryOnConflict(async () => {
    const snapshot = await openTable(store, bicycleTable);
    const settings = settingsOf(snapshot, { timeZone, maxGapMs: askedGap });
    const plan = await planSnapshots(engine, snapshot, incoming, settings);
    const repeated = repeatedImports(snapshot, plan, entry);
    const isImport = plan.added > 0 || repeated.length > 0;

    if (isImport || offsets.length > 0) {
      const offset = offsetSql(timeZone, 'at_ms', span ?? { firstMs: now, lastMs: now });
      const staged = plan.added > 0 ? await stagePlan(context, snapshot, plan, { entry, offset }) : undefined;
      const known = { ...stateIn(snapshot), timeZone };
      const state = isImport && askedGap !== undefined ? withGap(known, entry.id, askedGap) : known;
      const txns = [...offsets, ...(repeated.length > 0 ? [repeatTxn(entry, repeated)] : [])];
      await commit(context, snapshot, { operation: 'bicycle', ...staged, state, txns });
    }
    return {
      ...tallyOf(input, plan.added),
      corrected: plan.corrected,
      pastMaxGap: plan.pastMaxGap,
      differingDuplicates: plan.repeats.reduce((sum, { differing }) => sum + differing, 0),
      notes: notesOf(plan, settings),
      span,
      import: isImport ? entry : undefined,
    };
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

interface BatchStorer {
  store(context: Context, input: Input, batch: Pick<StoreOptions, 'at' | 'offsets'>): Promise<Stored>;
  total(): Stored;
}

const nothingStored: Stored = { ...noRows, corrected: 0, pastMaxGap: 0, differingDuplicates: 0, notes: [] };

/** Keeps the first note about each field, or a stream would warn of the same --max-gap with every batch. */
function combine(a: Stored, b: Stored): Stored {
  return {
    ...addUp(a, b),
    corrected: a.corrected + b.corrected,
    pastMaxGap: a.pastMaxGap + b.pastMaxGap,
    differingDuplicates: a.differingDuplicates + b.differingDuplicates,
    notes: [...a.notes, ...b.notes.filter((note) => !a.notes.some(({ field }) => field === note.field))],
    span: spanning([a.span ?? [], b.span ?? []].flat()),
    import: b.import ?? a.import,
  };
}

/** Stores one batch after another as one import, and logs each kind of warning when it first comes up. */
export function batchStorer(options: StoreOptions): BatchStorer {
  let total = nothingStored;
  return {
    async store(context, input, batch) {
      const stored = await storeSnapshots(context, input, { ...options, ...batch, continuing: total.import });
      const known = total.notes.length;
      total = combine(total, stored);
      reportReading(context, [], total.notes.slice(known));
      return stored;
    },
    total: () => total,
  };
}
