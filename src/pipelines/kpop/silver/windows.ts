import type { Engine, Relation } from '../../../engine/engine.ts';
import { byMonth, filesInSpans, highestOf, hotSplitRows, type Span, spanOfAll } from '../../../engine/file-spans.ts';
import type { Params } from '../../../engine/sql.ts';
import { rowsPerFile, scanTable, stageOverwrite, stageReplace } from '../../../engine/tables.ts';
import type { AddFile } from '../../../lake/actions.ts';
import type { Staged } from '../../../lake/commit.ts';
import { countRows, filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { dayMs } from '../../../runtime/time.ts';
import type { EventsUpdate } from './events.ts';
import spansSql from './spans.sql';
import staleBlocksSql from './stale-blocks.sql';
import type { SilverSettings, WindowsState } from './state.ts';
import windowsSql from './windows.sql';

export interface WindowsUpdate {
  staged: Staged;
  state: Omit<WindowsState, 'revision'>;
  /** New events that belong to a window which was already final. */
  lateRows: number;
}

export interface WindowsOptions {
  settings: SilverSettings;
  /** The state of the stored windows. Absent when they are to be replaced whatever they hold. */
  stored?: WindowsState;
  /** The last bronze batch that they hold. */
  afterBatch: number;
  dropLate?: boolean;
}

/** Times in milliseconds, against which a window's end is compared. */
interface Marks {
  /** The watermark before this run. */
  earlierMark: number;
  /** With --drop-late, the windows that end by then are not rewritten. */
  frozenUpTo: number;
  /** The watermark after this run. */
  finalUpTo: number;
}

const beforeAnyTime = -(2 ** 52);
const windowStart = '@epoch_ms("window"."start")';
const openWindowsSql = `SELECT * FROM (${windowsSql}) AS computed WHERE n * $slide + $window > $frozenUpTo`;
const oldIsOpen = '@epoch_ms(old."window"."end") > $frozenUpTo';

/** The last two days, which the next runs rewrite, get a file of their own. Of many rows, each earlier month does too. */
function layoutOf({ finalUpTo }: Marks, byMonths: boolean): string {
  const recentFrom = (Math.floor(finalUpTo / dayMs) - 1) * dayMs;
  return `CASE WHEN ${windowStart} >= ${recentFrom} THEN -1 ELSE ${byMonths ? byMonth(windowStart) : 0} END`;
}

/** How many windows make a block. About a fifth of the events then fall in two blocks, and none in more. */
const blockOf = ({ window, slide }: SilverSettings): number => 5 * Math.ceil(window / slide);

function defineSpans(engine: Engine, events: Relation, settings: SilverSettings): Promise<Relation> {
  return engine.view(spansSql, { ...settings, block: blockOf(settings), events });
}

/** Defines the windows of any relation of events, with the columns of `silver`. */
export async function defineWindows(engine: Engine, events: Relation, settings: SilverSettings): Promise<Relation> {
  const spans = await defineSpans(engine, events, settings);
  return engine.view(windowsSql, { ...settings, spans, finalUpTo: beforeAnyTime });
}

/** The change that brings the windows up to date with the events. */
export async function stageWindows(
  engine: Engine,
  windows: Snapshot,
  { events, changes }: EventsUpdate,
  { settings, stored, afterBatch, dropLate }: WindowsOptions,
): Promise<WindowsUpdate> {
  const earlierMark = stored?.watermark ?? beforeAnyTime;
  const late = changes ? await countLate(engine, changes, { ...settings, earlierMark, afterBatch }) : undefined;
  const lastEventAt = await highestOf(engine, events, 'event_ts');

  // Spark drops a row from each window that ended by the watermark of earlier batches: those windows stay as they are.
  const frozenUpTo = dropLate ? earlierMark : beforeAnyTime;
  const finalUpTo = Math.max(lastEventAt === null ? beforeAnyTime : lastEventAt - settings.watermark, frozenUpTo);
  const marks = { earlierMark, frozenUpTo, finalUpTo };
  const mustRestore = stored?.hasDropped && !dropLate;
  return {
    staged:
      changes && !mustRestore
        ? await stageStale(engine, windows, { events, changes }, settings, marks)
        : await stageAll(engine, windows, events, settings, marks),
    state: {
      watermark: finalUpTo === beforeAnyTime ? null : finalUpTo,
      hasDropped: frozenUpTo !== beforeAnyTime && (stored!.hasDropped || late?.changes !== 0),
    },
    lateRows: late?.rows ?? 0,
  };
}

async function countLate(
  engine: Engine,
  changes: Relation,
  params: Params,
): Promise<{ rows: number; changes: number }> {
  const [late] = await engine.query<{ rows: number; changes: number }>(
    `SELECT count(CASE WHEN ingest_batch > $afterBatch THEN 1 END) AS "rows", count(*) AS changes
     FROM ${changes} WHERE (floor((event_ts - $window) / $slide) + 1) * $slide + $window <= $earlierMark`,
    params,
  );
  return late!;
}

async function stageAll(
  engine: Engine,
  windows: Snapshot,
  events: Snapshot,
  settings: SilverSettings,
  marks: Marks,
): Promise<Staged> {
  const spans = await defineSpans(engine, await scanTable(engine, events), settings);
  const params = { ...settings, ...marks, spans };
  if (marks.frozenUpTo !== beforeAnyTime)
    return stageReplace(engine, windows, {
      where: oldIsOpen,
      sql: openWindowsSql,
      params,
      splitBy: layoutOf(marks, true),
    });
  const rowCount = (countRows(events.files) ?? 0) * Math.ceil(settings.window / settings.slide);
  return stageOverwrite(engine, windows, {
    sql: windowsSql,
    params,
    splitBy: rowCount > hotSplitRows ? layoutOf(marks, rowCount > 2 * rowsPerFile) : undefined,
  });
}

async function stageStale(
  engine: Engine,
  windows: Snapshot,
  { events, changes }: { events: Snapshot; changes: Relation },
  settings: SilverSettings,
  marks: Marks,
): Promise<Staged> {
  const block = blockOf(settings);
  const crossedFrom = Math.min(marks.earlierMark, marks.finalUpTo) - settings.window;
  const crossedTo =
    marks.earlierMark === marks.finalUpTo ? beforeAnyTime : Math.max(marks.earlierMark, marks.finalUpTo);
  const params = { ...settings, ...marks, block, crossedFrom, crossedTo };
  const spansOfFiles = async (files: AddFile[]): Promise<Relation> =>
    defineSpans(engine, await scanTable(engine, events, { files }), settings);

  const { relation: stale, rows: blockCount } = await engine.materialize(staleBlocksSql, {
    ...params,
    changedSpans: await defineSpans(engine, changes, settings),
    crossedSpans: await spansOfFiles(filesInRange(events.files, 'event_ts', crossedFrom, crossedTo)),
  });
  if (blockCount === 0) return { add: [], remove: [] };
  const starts = await engine.query<Span>(
    `SELECT min(block) * $block * $slide AS "first", (max(block) + 1) * $block * $slide AS "last"
     FROM ${stale} GROUP BY @day_of_ms(block * $block * $slide)`,
    params,
  );
  const eventTimes = starts.map(({ first, last }) => ({ first, last: last + settings.window }));
  const isStale = (artist: string, block: string): string =>
    `EXISTS (SELECT 1 FROM ${stale} AS stale WHERE stale.artist = ${artist} AND stale.block = ${block})`;
  const { relation: spans } = await engine.materialize(
    `SELECT * FROM {{nearby}} AS span WHERE event_ts BETWEEN $first AND $last AND ${isStale('span.artist', 'span.block')}`,
    {
      ...spanOfAll(eventTimes),
      nearby: await spansOfFiles(filesInSpans(events.files, 'event_ts', eventTimes)),
    },
  );
  return stageReplace(engine, windows, {
    where: `${oldIsOpen} AND ${isStale('old.artist', 'CAST(floor(@epoch_ms(old."window"."start") / $slide / $block) AS BIGINT)')}`,
    candidates: filesInSpans(windows.files, 'window.start', starts),
    sql: openWindowsSql,
    params: { ...params, spans },
    splitBy: (rows) => layoutOf(marks, rows > rowsPerFile),
    splitAbove: hotSplitRows,
    rowCount: (blockCount * block) / 2,
  });
}
