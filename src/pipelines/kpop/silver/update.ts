import { randomUUID } from 'node:crypto';
import { compactIfNeeded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import { highestOf } from '../../../engine/file-spans.ts';
import { scanTable, withStaged } from '../../../engine/tables.ts';
import { checkWritable, commit, CommitConflict, type Staged } from '../../../lake/commit.ts';
import { countRows, filesInRange, keyOf } from '../../../lake/files.ts';
import { openTable, type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { bronzePosition } from '../bronze/state.ts';
import { bronzeTable } from '../tables.ts';
import { stageDaily, stageVideoDaily } from './daily.ts';
import { stageAllEvents, stageNewEvents } from './events.ts';
import {
  bronzeChangeSince,
  type DailyState,
  dailyState,
  needsMigration,
  openSilver,
  resolveSettings,
  type SilverSettings,
  type SilverTables,
  tablesOutOfStep,
  type WindowsState,
} from './state.ts';
import { checkRescalable, describeMigration } from './upgrade.ts';
import { stageWindows } from './windows.ts';

export interface SilverOptions extends Partial<SilverSettings> {
  rebuild?: boolean;
  dropLate?: boolean;
}

/** Why everything was computed again. */
export type RebuildCause = 'asked' | 'migration' | 'bronze rewritten' | 'bronze replaced' | 'tables out of step';

export interface Update {
  rows_read: number;
  late_rows: number;
  /** Null for a routine run, and for the first. */
  rebuilt: RebuildCause | null;
}

const maxOverlappingRows = 2_000_000;

const warnings: Partial<Record<RebuildCause, string>> = {
  'bronze replaced':
    'bronze is not the table that silver last read: it was restored, or changed by another program. Silver is rebuilt from it.',
  'tables out of step':
    'the silver tables are out of step with each other, as after a killed run or a partial restore. They are rebuilt from bronze.',
};

/** Stages the change to each silver table, and then commits them one after another. */
export async function updateSilver(
  context: Context,
  daily: Snapshot,
  options: SilverOptions,
): Promise<Update & { state: DailyState }> {
  const { engine, store } = context;
  const tables = await openSilver(store, daily);
  const bronze = await openTable(store, bronzeTable);
  Object.values(tables).forEach(checkWritable);
  const done = dailyState(daily);
  const storedSettings = done?.settings ?? stateOf<{ settings?: SilverSettings }>(tables.events)?.settings;
  const settings = resolveSettings(options, storedSettings);
  await checkRescalable(context, tables.events, storedSettings, settings);

  const rebuilt = await causeOfRebuild(tables, bronze, options);
  const afterBatch = done?.bronze.batch ?? 0;
  const events =
    done && !rebuilt
      ? await stageNewEvents(context, bronze, tables, settings, afterBatch)
      : await stageAllEvents(context, bronze, tables, settings);
  // With --drop-late, final windows stay as they are, unless the rows behind them are others now.
  const keepsWindows = rebuilt === null || rebuilt === 'migration' || rebuilt === 'tables out of step';
  const stored = keepsWindows ? stateOf<WindowsState>(tables.windows) : undefined;
  const steps = [
    events.stageVideos,
    () => stageVideoDaily(engine, tables.videoDaily, events),
    () => stageWindows(engine, tables.windows, events, { settings, stored, afterBatch, dropLate: options.dropLate }),
    () => stageDaily(engine, daily, events),
  ] as const;
  // Small steps leave a core idle, so they overlap. Large ones would only add up their memory.
  const [videos, videoDaily, windows, totals] =
    events.rowsRead <= maxOverlappingRows
      ? await together(steps[0](), steps[1](), steps[2](), steps[3]())
      : [await steps[0](), await steps[1](), await steps[2](), await steps[3]()];

  const revision = randomUUID();
  const state: DailyState = {
    format: 2,
    revision,
    bronze: bronzePosition(bronze),
    settings,
    windows: { ...windows.state, revision },
    windowCount: countRows(withStaged(tables.windows, windows.staged).files) ?? 0,
    lastFetchedAt: await highestOf(engine, withStaged(tables.videos, videos), 'last_seen'),
  };
  const committed = await commitInOrder(context, [
    { base: tables.events, staged: events.staged, state: { revision, settings } },
    { base: tables.videos, staged: videos, state: { revision } },
    { base: tables.videoDaily, staged: videoDaily, state: { revision } },
    { base: tables.windows, staged: windows.staged, state: state.windows },
    { base: daily, staged: totals, state },
  ]);

  for (const snapshot of committed) await compactIfNeeded(context, snapshot);
  const warning =
    rebuilt === 'migration' ? await describeMigration(context, committed[0]!) : rebuilt && warnings[rebuilt];
  if (warning) context.log.warn(warning);
  const rowsRead = rebuilt === 'migration' ? await countAfter(context, bronze, afterBatch) : events.rowsRead;
  return { state, rows_read: rowsRead, late_rows: windows.lateRows, rebuilt };
}

async function causeOfRebuild(
  tables: SilverTables,
  bronze: Snapshot,
  options: SilverOptions,
): Promise<RebuildCause | null> {
  const done = dailyState(tables.daily);
  if (needsMigration(done)) return 'migration';
  if (options.rebuild) return 'asked';
  const backlog = done && (await bronzeChangeSince(done, bronze));
  if (backlog === 'rewritten' || backlog === 'replaced') return `bronze ${backlog}`;
  return tablesOutOfStep(tables).length > 0 ? 'tables out of step' : null;
}

async function countAfter({ engine }: Context, bronze: Snapshot, batch: number): Promise<number> {
  const rows = await scanTable(engine, bronze, { files: filesInRange(bronze.files, 'ingest_batch', batch + 1) });
  return (
    await engine.query<{ n: number }>(`SELECT count(*) AS n FROM ${rows} WHERE ingest_batch > $batch`, { batch })
  )[0]!.n;
}

interface Change {
  base: Snapshot;
  staged: Staged;
  state: object;
}

/** After a lost race, the files staged for the later tables are removed too. */
async function commitInOrder(context: Context, changes: Change[]): Promise<Snapshot[]> {
  const committed: Snapshot[] = [];
  try {
    for (const { base, staged, state } of changes)
      committed.push(await commit(context, base, { operation: 'silver', ...staged, state }));
    return committed;
  } catch (error) {
    const unused = error instanceof CommitConflict ? changes.slice(committed.length + 1) : [];
    await context.store.remove(unused.flatMap(({ base, staged }) => staged.add.map((file) => keyOf(base, file))));
    throw error;
  }
}
