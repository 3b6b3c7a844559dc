import type { Context } from '../../../engine/context.ts';
import type { Engine } from '../../../engine/engine.ts';
import { rowsPerFile, stageOverwrite, stageReplace } from '../../../engine/tables.ts';
import { commit, type Staged } from '../../../lake/commit.ts';
import { countRows, filesInRange } from '../../../lake/files.ts';
import { type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import type { EventsUpdate } from './events.ts';
import type { SilverSettings } from './settings.ts';
import spansSql from './spans.sql';
import staleBlocksSql from './stale-blocks.sql';
import { byMonth, type WindowsState } from './state.ts';
import windowsSql from './windows.sql';

export interface WindowsUpdate {
  snapshot: Snapshot;
  state: WindowsState;
  /** New events that belong to a window which was already final. */
  lateRows: number;
}

interface WindowsOptions {
  lastEventAt: number | null;
  dropLate?: boolean;
  rebuild?: boolean;
}

const beforeAnyTime = -(2 ** 52);
const splitBy = byMonth('@epoch_ms("window"."start")');

/** Windows to a block. About a fifth of the events then fall in two blocks, and none in more. */
const blockOf = ({ window, slide }: SilverSettings): number => 5 * Math.ceil(window / slide);

function defineSpans(engine: Engine, name: string, events: string, settings: SilverSettings): Promise<void> {
  return engine.view(name, spansSql, { ...settings, block: blockOf(settings), events });
}

/** Defines the windows of any relation of events, with the columns of `silver`. */
export async function defineWindows(
  engine: Engine,
  name: string,
  events: string,
  settings: SilverSettings,
): Promise<void> {
  await defineSpans(engine, `${name}_spans`, events, settings);
  await engine.view(name, windowsSql, { ...settings, spans: `${name}_spans`, finalUpTo: beforeAnyTime });
}

/** Brings the windows up to date with the relation `silver_events`. */
export async function updateWindows(
  context: Context,
  windows: Snapshot,
  events: EventsUpdate,
  { lastEventAt, dropLate, rebuild }: WindowsOptions,
): Promise<WindowsUpdate> {
  const { engine } = context;
  const { settings, revision } = events.state;
  const stored = rebuild ? undefined : stateOf<WindowsState>(windows);
  const mustRestore = stored?.hasDropped && !dropLate;
  if (stored?.revision === revision && !mustRestore) return { snapshot: windows, state: stored, lateRows: 0 };

  const earlierMark = stored?.watermark ?? beforeAnyTime;
  const hasChanges = stored !== undefined && stored.revision === events.changedFrom;
  await defineSpans(engine, 'event_spans', 'silver_events', settings);
  const late = hasChanges ? await countLate(engine, settings, earlierMark) : undefined;

  // Spark drops a row from each window that ended by the watermark of earlier batches: those windows stay as they are.
  const frozenUpTo = dropLate && stored && !events.isRebuilt ? earlierMark : beforeAnyTime;
  const finalUpTo = Math.max(lastEventAt === null ? beforeAnyTime : lastEventAt - settings.watermark, frozenUpTo);
  const marks = { earlierMark, frozenUpTo, finalUpTo };
  const staged =
    hasChanges && !mustRestore
      ? await stageStale(engine, windows, settings, marks)
      : await stageAll(engine, windows, settings, marks, countRows(events.snapshot.files) ?? 0);

  const state: WindowsState = {
    revision,
    watermark: finalUpTo === beforeAnyTime ? null : finalUpTo,
    hasDropped: frozenUpTo !== beforeAnyTime && (stored!.hasDropped || late?.changes !== 0),
  };
  return {
    snapshot: await commit(context, windows, { operation: 'silver', ...staged, state }),
    state,
    lateRows: late?.rows ?? 0,
  };
}

interface Marks {
  earlierMark: number;
  frozenUpTo: number;
  finalUpTo: number;
}

const isOpen = 'n * $slide + $window > $frozenUpTo';
const oldIsOpen = '@epoch_ms(old."window"."end") > $frozenUpTo';

async function countLate(
  engine: Engine,
  settings: SilverSettings,
  mark: number,
): Promise<{ rows: number; changes: number }> {
  const [late] = await engine.query<{ rows: number; changes: number }>(
    `SELECT count(CASE WHEN is_new THEN 1 END) AS "rows", count(*) AS changes
     FROM event_changes WHERE (floor((event_ts - $window) / $slide) + 1) * $slide + $window <= $mark`,
    { ...settings, mark },
  );
  return late!;
}

function stageAll(
  engine: Engine,
  windows: Snapshot,
  settings: SilverSettings,
  marks: Marks,
  eventCount: number,
): Promise<Staged> {
  const params = { ...settings, ...marks, spans: 'event_spans' };
  const rowCount = eventCount * Math.ceil(settings.window / settings.slide);
  if (marks.frozenUpTo === beforeAnyTime) {
    return stageOverwrite(engine, windows, {
      sql: windowsSql,
      params,
      splitBy: rowCount > 2 * rowsPerFile ? splitBy : undefined,
    });
  }
  const sql = `SELECT * FROM (${windowsSql}) AS computed WHERE ${isOpen}`;
  return stageReplace(engine, windows, { where: oldIsOpen, sql, params, splitBy });
}

async function stageStale(engine: Engine, windows: Snapshot, settings: SilverSettings, marks: Marks): Promise<Staged> {
  const block = blockOf(settings);
  const crossedFrom = Math.min(marks.earlierMark, marks.finalUpTo) - settings.window;
  const crossedTo =
    marks.earlierMark === marks.finalUpTo ? beforeAnyTime : Math.max(marks.earlierMark, marks.finalUpTo);
  const params = { ...settings, ...marks, block, crossedFrom, crossedTo, spans: 'stale_spans' };

  await defineSpans(engine, 'changed_spans', 'event_changes', settings);
  const blockCount = await engine.materialize('stale_blocks', staleBlocksSql, params);
  if (blockCount === 0) return { add: [], remove: [] };
  const months = await engine.query<{ first: number; last: number }>(
    `SELECT min(block) * $block * $slide AS "first", (max(block) + 1) * $block * $slide AS "last"
     FROM stale_blocks GROUP BY ${byMonth('block * $block * $slide')}`,
    params,
  );
  const isStale = (artist: string, block: string): string =>
    `EXISTS (SELECT 1 FROM stale_blocks AS stale WHERE stale.artist = ${artist} AND stale.block = ${block})`;
  // The times only let the engine skip most of the events unread.
  await engine.materialize(
    'stale_spans',
    `SELECT * FROM event_spans AS span
     WHERE event_ts >= $from AND event_ts < $to + $window AND ${isStale('span.artist', 'span.block')}`,
    {
      ...settings,
      from: Math.min(...months.map(({ first }) => first)),
      to: Math.max(...months.map(({ last }) => last)),
    },
  );
  return stageReplace(engine, windows, {
    where: `${oldIsOpen} AND ${isStale('old.artist', 'CAST(floor(@epoch_ms(old."window"."start") / $slide / $block) AS BIGINT)')}`,
    candidates: [
      ...new Set(months.flatMap(({ first, last }) => filesInRange(windows.files, 'window.start', first, last))),
    ],
    sql: `SELECT * FROM (${windowsSql}) AS computed WHERE ${isOpen}`,
    params,
    splitBy,
    rowCount: (blockCount * block) / 2,
  });
}
