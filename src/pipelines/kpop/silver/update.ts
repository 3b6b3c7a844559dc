// One update of silver: it stages the change to each of the five tables, and then commits them.
import { randomUUID } from 'node:crypto';
import { compactIfNeeded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import { filesWithHighest, highestOf } from '../../../engine/file-spans.ts';
import { scanTable, withStaged } from '../../../engine/tables.ts';
import type { AddFile } from '../../../lake/actions.ts';
import { checkWritable, commit, CommitConflict, type Staged } from '../../../lake/commit.ts';
import { countRows, filesInRange, keyOf } from '../../../lake/files.ts';
import { openTable, type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { creditsStamp, defineCorrections } from '../artists/credits.ts';
import { bronzePosition } from '../bronze/state.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { dailyTable, videoDailyTable, videosTable, windowsTable } from '../tables.ts';
import { calendarOf } from './calendar.ts';
import { stageDaily, stageVideoDaily } from './daily.ts';
import { stageAllEvents, stageNewEvents } from './events.ts';
import {
  bronzeChangeSince,
  type DailyState,
  dailyState,
  formatOf,
  openSilver,
  silverFormat,
  type SilverSettings,
  type SilverTables,
  tablesOutOfStep,
  type WindowsState,
} from './state.ts';
import { checkRescalable, describeUpgrade } from './upgrade.ts';
import { stageWindows } from './windows.ts';

/** Why everything was computed again. */
export type RebuildCause = 'asked' | 'migration' | 'bronze rewritten' | 'bronze replaced' | 'tables out of step';

export interface SetAside {
  video_id: string;
  artist: string;
  fetched_at: string;
  view_count: number;
  like_count: number | null;
  comment_count: number | null;
  reason: 'too high' | 'too low';
}

export interface Update {
  rows_read: number;
  late_rows: number;
  /** Null for a routine run, for the first, and for the one that upgrades format 2, which reports `upgraded_from`. */
  rebuilt: RebuildCause | null;
  /** The format that the lake was in, if this run has upgraded it. */
  upgraded_from: number | null;
  set_aside_rows: number;
  /** The latest of them. */
  set_aside: SetAside[];
}

export interface UpdateRequest {
  daily: Snapshot;
  credits: Snapshot;
  settings: SilverSettings;
  rebuild?: boolean;
  dropLate?: boolean;
  isHourly?: boolean;
}

const maxOverlappingRows = 2_000_000;
const maxListedAside = 20;

const warnings: Partial<Record<RebuildCause, string>> = {
  'bronze replaced':
    'bronze is not the table that silver last read: it was restored, or changed by another program. Silver is rebuilt from it.',
  'tables out of step':
    'the silver tables are out of step with each other, as after a killed run, two runs at once or a partial restore. They are rebuilt from bronze.',
};

export async function updateSilver(
  context: Context,
  { daily, credits, settings, rebuild, dropLate, isHourly }: UpdateRequest,
): Promise<Update & { state: DailyState }> {
  const { engine, store } = context;
  const tables = await openSilver(store, daily);
  const bronze = await openTable(store, bronzeTable);
  Object.values(tables).forEach(checkWritable);
  await checkRescalable(context, tables, settings);

  const done = dailyState(daily);
  const upgradedFrom = formatOf(done) < silverFormat ? formatOf(done) : null;
  const rebuilt = await causeOfRebuild(tables, bronze, rebuild);
  const afterBatch = done?.bronze.batch ?? 0;
  const rules = {
    settings,
    frozenHours: done?.frozenHours ?? [],
    corrections: await defineCorrections(engine, credits),
  };
  const hasNewCorrections = done?.credits !== creditsStamp(credits);
  const events =
    done && !rebuilt && !upgradedFrom
      ? await stageNewEvents(context, bronze, tables, rules, { afterBatch, hasNewCorrections })
      : await stageAllEvents(context, bronze, tables, tables, rules);
  // With --drop-late, final windows stay as they are, unless the rows behind them are others now.
  const keepsWindows = rebuilt === null || rebuilt === 'migration' || rebuilt === 'tables out of step';
  const stored = keepsWindows ? stateOf<WindowsState>(tables.windows) : undefined;
  const calendar = calendarOf(settings.timezone);
  const steps = [
    events.stageVideos,
    () => stageVideoDaily(engine, calendar, tables.videoDaily, events),
    () => stageWindows(engine, tables.windows, events, { settings, stored, afterBatch, dropLate }),
    () => stageDaily(engine, calendar, daily, events),
  ] as const;
  // Small steps leave a core idle, so they overlap. Large ones would only add up their memory.
  const [videos, videoDaily, windows, totals] =
    events.rowsRead <= maxOverlappingRows
      ? await together(steps[0](), steps[1](), steps[2](), steps[3]())
      : [await steps[0](), await steps[1](), await steps[2](), await steps[3]()];

  const revision = randomUUID();
  const state: DailyState = {
    format: silverFormat,
    revision,
    bronze: bronzePosition(bronze),
    settings,
    windows: { ...windows.state, revision },
    windowCount: countRows(withStaged(tables.windows, windows.staged).files) ?? 0,
    lastFetchedAt: await highestOf(engine, withStaged(tables.videos, videos), 'last_seen'),
    frozenHours: events.frozenHours,
    credits: creditsStamp(credits),
    isHourly,
    eventsVersion: tables.events.version + 1,
  };
  // Of two writers only one gets past `silver_events`, and `silver_daily` is never ahead of the others.
  const committed = await commitInStages(context, [
    [{ base: tables.events, staged: events.staged, state: { revision, settings } }],
    [
      { base: tables.videos, staged: videos, state: { revision } },
      { base: tables.videoDaily, staged: videoDaily, state: { revision } },
      { base: tables.windows, staged: windows.staged, state: state.windows },
    ],
    [{ base: daily, staged: totals, state }],
  ]);

  for (const snapshot of committed) await compactIfNeeded(context, snapshot, filesInUse(snapshot));
  if (upgradedFrom) await describeUpgrade(context, committed[0]!, upgradedFrom);
  if (rebuilt && warnings[rebuilt]) context.log.warn(warnings[rebuilt]);
  const isOnlyUpgrade = upgradedFrom && (rebuilt === null || rebuilt === 'migration');
  return {
    state,
    rows_read: isOnlyUpgrade ? await countAfter(context, bronze, afterBatch) : events.rowsRead,
    late_rows: windows.lateRows,
    rebuilt,
    upgraded_from: upgradedFrom,
    ...(await listSetAside(engine, events.setAside)),
  };
}

const timeColumns: Record<string, string> = {
  [videosTable.name]: 'last_seen',
  [videoDailyTable.name]: 'day',
  [windowsTable.name]: 'window.start',
  [dailyTable.name]: 'fetched_day',
};

/** The files with a table's latest rows, which the next run rewrites. Merged with older ones, they would cost it more. */
function filesInUse({ table, files }: Snapshot): AddFile[] {
  const column = timeColumns[table.name];
  return column ? filesWithHighest(files, column) : [];
}

async function causeOfRebuild(tables: SilverTables, bronze: Snapshot, isAsked = false): Promise<RebuildCause | null> {
  const done = dailyState(tables.daily);
  if (formatOf(done) === 1) return 'migration';
  if (isAsked) return 'asked';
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

async function listSetAside(engine: Engine, events?: Relation): Promise<Pick<Update, 'set_aside_rows' | 'set_aside'>> {
  if (!events) return { set_aside_rows: 0, set_aside: [] };
  const rows = await engine.query<SetAside & { total?: number }>(
    `SELECT video_id, artist, @timestamp_ms(fetched_at) AS fetched_at, view_count, like_count, comment_count,
       set_aside AS reason, count(*) OVER () AS total
     FROM ${events} ORDER BY 3 DESC, 1 LIMIT ${maxListedAside}`,
  );
  return { set_aside_rows: rows[0]?.total ?? 0, set_aside: rows.map((row) => ({ ...row, total: undefined })) };
}

interface Change {
  base: Snapshot;
  staged: Staged;
  state: object;
}

/** The commits of one stage overlap. After a lost race, the files staged for the later ones are removed too. */
async function commitInStages(context: Context, stages: Change[][]): Promise<Snapshot[]> {
  const committed: Snapshot[] = [];
  for (const [index, changes] of stages.entries()) {
    const commits = changes.map(({ base, staged, state }) =>
      commit(context, base, { operation: 'silver', ...staged, state }),
    );
    try {
      committed.push(...(await together(...commits)));
    } catch (error) {
      const unused = error instanceof CommitConflict ? stages.slice(index + 1).flat() : [];
      await context.store.remove(unused.flatMap(({ base, staged }) => staged.add.map((file) => keyOf(base, file))));
      throw error;
    }
  }
  return committed;
}
