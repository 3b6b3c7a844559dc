// Stages the two tables of days: `video_daily` and `silver_daily`.
import type { Engine, Relation } from '../../../engine/engine.ts';
import {
  filesInSpans,
  highestOf,
  hotSplitRows,
  releaseDays,
  type Span,
  spanOfAll,
} from '../../../engine/file-spans.ts';
import { type Rows, scanTable, stageOverwrite, stageReplace } from '../../../engine/tables.ts';
import type { Staged } from '../../../lake/commit.ts';
import { countRows } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { dayMs, dayOf, hourMs } from '../../../runtime/time.ts';
import { type Calendar, dayNumberSql } from './calendar.ts';
import dailySql from './daily.sql';
import dayPartsSql from './day-parts.sql';
import type { EventsUpdate } from './events.ts';
import { curveParams, maxIntervalMs, youngAgeMs } from './measuring.ts';
import videoDailySql from './video-daily.sql';

const spreading = {
  youngAgeMs,
  curve: curveParams.curveExponent,
  curveOffsetMs: curveParams.curveOffsetDays * dayMs,
  /** A daily fetch may come some hours late. Beyond this, a day's gain is called interpolated. */
  dailyInterval: 36 * hourMs,
};

/** About how many rows a file of settled days gets. */
const rowsPerFile = 200_000;

/** Defines the measured intervals of some events, cut at each midnight. `days` is SQL of the first and last day's number. */
export function defineDayParts(
  engine: Engine,
  calendar: Calendar,
  events: Relation | string,
  days = { firstDay: calendar.numberSql('measured_from'), lastDay: calendar.numberSql('(fetched_at - 1)') },
): Promise<Relation> {
  return engine.view(dayPartsSql, {
    ...spreading,
    ...days,
    events,
    publishedDay: calendar.numberSql('published_ts'),
    dayStart: calendar.startOfNumberSql('day_number'),
    dayEnd: calendar.startOfNumberSql('day_number + 1'),
  });
}

export async function defineVideoDaily(engine: Engine, calendar: Calendar, events: Relation): Promise<Relation> {
  return engine.view(videoDailySql, { parts: await defineDayParts(engine, calendar, events) });
}

/** The change that brings `video_daily` up to date with the events. */
export function stageVideoDaily(
  engine: Engine,
  calendar: Calendar,
  videoDaily: Snapshot,
  { events, changes }: EventsUpdate,
): Promise<Staged> {
  return changes
    ? stageStaleDays(engine, calendar, videoDaily, events, changes)
    : stageAllDays(engine, calendar, videoDaily, events);
}

async function stageAllDays(
  engine: Engine,
  calendar: Calendar,
  videoDaily: Snapshot,
  snapshot: Snapshot,
): Promise<Staged> {
  const events = await scanTable(engine, snapshot);
  const rows = { sql: videoDailySql, params: { parts: await defineDayParts(engine, calendar, events) } };
  if ((countRows(snapshot.files) ?? 0) <= hotSplitRows) return stageOverwrite(engine, videoDaily, rows);
  const [measured] = await engine.query<Span & { rows: number }>(
    `SELECT ${calendar.numberSql('first_time')} AS "first", ${calendar.numberSql('(last_time - 1)')} AS "last", "rows"
     FROM (
       SELECT min(fetched_at) AS first_time, max(fetched_at) AS last_time, count(*) AS "rows"
       FROM ${events} WHERE measured_from IS NOT NULL
     ) AS measured`,
  );
  if (measured!.rows === 0) return { add: [], remove: videoDaily.files };
  return stageOverwrite(engine, videoDaily, { ...rows, splitBy: layoutOf(measured!, measured!.rows) });
}

/** Computes again, for each video, the days from its first changed interval to its last: in a daily run, two. */
async function stageStaleDays(
  engine: Engine,
  calendar: Calendar,
  videoDaily: Snapshot,
  snapshot: Snapshot,
  changes: Relation,
): Promise<Staged> {
  const { relation: stale, rows: videoCount } = await engine.materialize(
    `SELECT video_id, ${calendar.numberSql('first_time')} AS "first", ${calendar.numberSql('last_time')} AS "last"
     FROM (
       SELECT video_id, min(measured_from) AS first_time, max(fetched_at) - 1 AS last_time
       FROM ${changes} WHERE measured_from IS NOT NULL GROUP BY video_id
     ) AS changed`,
  );
  if (videoCount === 0) return { add: [], remove: [] };
  const days = await engine.query<Span>(`SELECT "first", max("last") AS "last" FROM ${stale} GROUP BY "first"`);
  const dates = days.map(({ first, last }) => ({ first: first * dayMs, last: last * dayMs }));
  const closingTimes = dates.map(({ first, last }) => ({
    first: calendar.startOf(dayOf(first)),
    last: calendar.endOf(dayOf(last)) + maxIntervalMs,
  }));
  const nearby = await scanTable(engine, snapshot, { files: filesInSpans(snapshot.files, 'fetched_at', closingTimes) });
  const events = `(
    SELECT * FROM (
      SELECT
        event.*,
        greatest(${calendar.numberSql('measured_from')}, stale."first") AS first_day,
        least(${calendar.numberSql('(fetched_at - 1)')}, stale."last") AS last_day
      FROM ${nearby} AS event JOIN ${stale} AS stale ON stale.video_id = event.video_id
      WHERE fetched_at > ${spanOfAll(closingTimes).first}
    ) AS overlapping WHERE first_day <= last_day
  ) AS stale_events`;
  return stageReplace(engine, videoDaily, {
    where: `EXISTS (SELECT 1 FROM ${stale} AS stale
      WHERE stale.video_id = old.video_id AND ${dayNumberSql('old.day')} BETWEEN stale."first" AND stale."last")`,
    candidates: filesInSpans(videoDaily.files, 'day', dates),
    sql: videoDailySql,
    params: { parts: await defineDayParts(engine, calendar, events, { firstDay: 'first_day', lastDay: 'last_day' }) },
    // As in `videos`, the few that a small run follows get a file of their own.
    splitBy: layoutOf(
      spanOfAll(days),
      2 * videoCount,
      videoCount < hotSplitRows ? `video_id IN (SELECT video_id FROM ${stale})` : 'false',
    ),
    rowCount: 2 * videoCount,
    splitAbove: hotSplitRows,
  });
}

/** The last day is partial and the next run replaces it, so it gets a file of its own, and its releases another. */
function layoutOf({ first, last }: Span, rows: number, isFollowed = 'false'): string {
  const daysPerFile = Math.ceil((rowsPerFile / rows) * (last - first + 1));
  return `CASE
    WHEN ${dayNumberSql('day')} < ${last} THEN @div(${dayNumberSql('day')}, ${daysPerFile})
    WHEN age_days <= ${releaseDays} OR ${isFollowed} THEN -2
    ELSE -1
  END`;
}

/** The rows of `silver_daily` for some events. */
export function dailyQuery(calendar: Calendar, events: Relation | string): Rows {
  const [eventDay, fetchedDay] = ['coalesce(event_ts, fetched_at)', 'fetched_at'].map(calendar.daySql);
  return { sql: dailySql, params: { events, eventDay, fetchedDay } };
}

/** The change that brings the artists' daily totals up to date with the events. */
export async function stageDaily(
  engine: Engine,
  calendar: Calendar,
  daily: Snapshot,
  { events, changes }: EventsUpdate,
): Promise<Staged> {
  // The last day's rows are replaced by every later run of that day, so they get a file of their own.
  const lastDay = calendar.dayOf((await highestOf(engine, events, 'fetched_at')) ?? 0);
  const splitBy = `CASE WHEN fetched_day = DATE '${lastDay}' THEN 1 ELSE 0 END`;
  if (!changes) {
    const rows = dailyQuery(calendar, await scanTable(engine, events));
    const isLarge = (countRows(events.files) ?? 0) > hotSplitRows;
    return stageOverwrite(engine, daily, { ...rows, splitBy: isLarge ? splitBy : undefined });
  }

  // Each day fetched that has a changed event is computed again. In a daily run that is only today.
  const fetchedDay = calendar.daySql('fetched_at');
  const rows = await engine.query<{ day: string }>(`SELECT DISTINCT ${fetchedDay} AS day FROM ${changes}`);
  if (rows.length === 0) return { add: [], remove: [] };
  const times = rows.map(({ day }) => ({ first: calendar.startOf(day), last: calendar.endOf(day) - 1 }));
  const dates = rows.map(({ day }) => ({ first: Date.parse(day), last: Date.parse(day) }));
  const days = rows.map(({ day }) => `DATE '${day}'`).join(', ');
  const nearby = await scanTable(engine, events, { files: filesInSpans(events.files, 'fetched_at', times) });
  const { first, last } = spanOfAll(times);
  const stale = `(SELECT * FROM ${nearby} WHERE fetched_at BETWEEN ${first} AND ${last} AND ${fetchedDay} IN (${days})) AS stale`;
  return stageReplace(engine, daily, {
    ...dailyQuery(calendar, stale),
    where: `old.fetched_day IN (${days})`,
    candidates: filesInSpans(daily.files, 'fetched_day', dates),
    splitBy,
    splitAbove: hotSplitRows,
  });
}
