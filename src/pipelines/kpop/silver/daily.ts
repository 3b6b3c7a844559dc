import type { Engine, Relation } from '../../../engine/engine.ts';
import { filesInSpans, smallWriteRows, type Span, spanOfAll } from '../../../engine/file-spans.ts';
import { scanTable, stageOverwrite, stageReplace } from '../../../engine/tables.ts';
import type { Staged } from '../../../lake/commit.ts';
import { countRows } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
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

/** Defines the measured intervals of some events, cut at each midnight: all their days, or those `from` and `until` some times. */
export function defineDayParts(
  engine: Engine,
  events: Relation,
  { from = 'measured_from', until = '(fetched_at - 1)' } = {},
): Promise<Relation> {
  return engine.view(dayPartsSql, { ...spreading, events, from, until });
}

export async function defineVideoDaily(engine: Engine, events: Relation): Promise<Relation> {
  return engine.view(videoDailySql, { parts: await defineDayParts(engine, events) });
}

/** The change that brings `video_daily` up to date with the events. */
export function stageVideoDaily(engine: Engine, videoDaily: Snapshot, update: EventsUpdate): Promise<Staged> {
  return update.changes
    ? stageStaleDays(engine, videoDaily, update.events, update.changes)
    : stageAllDays(engine, videoDaily, update.events);
}

async function stageAllDays(engine: Engine, videoDaily: Snapshot, snapshot: Snapshot): Promise<Staged> {
  const events = await scanTable(engine, snapshot);
  const sql = `SELECT * FROM ${await defineVideoDaily(engine, events)}`;
  if ((countRows(snapshot.files) ?? 0) <= smallWriteRows) return stageOverwrite(engine, videoDaily, { sql });
  const [measured] = await engine.query<Span & { rows: number }>(
    `SELECT min(fetched_at) AS "first", max(fetched_at) AS "last", count(*) AS "rows"
     FROM ${events} WHERE measured_from IS NOT NULL`,
  );
  if (measured!.rows === 0) return { add: [], remove: videoDaily.files };
  return stageOverwrite(engine, videoDaily, { sql, splitBy: layoutOf(measured!, measured!.rows) });
}

/** Computes again, for each video, the days from its first changed interval to its last: in a daily run, two. */
async function stageStaleDays(
  engine: Engine,
  videoDaily: Snapshot,
  snapshot: Snapshot,
  changes: Relation,
): Promise<Staged> {
  const { relation: stale, rows: videoCount } = await engine.materialize(
    `SELECT
       video_id,
       CAST(floor(min(measured_from) / $dayMs) AS BIGINT) * $dayMs AS "first",
       CAST(floor((max(fetched_at) - 1) / $dayMs) AS BIGINT) * $dayMs AS "last"
     FROM ${changes} WHERE measured_from IS NOT NULL GROUP BY video_id`,
    { dayMs },
  );
  if (videoCount === 0) return { add: [], remove: [] };
  const spans = await engine.query<Span>(`SELECT "first", max("last") AS "last" FROM ${stale} GROUP BY "first"`);
  const closingTimes = spans.map(({ first, last }) => ({ first, last: last + dayMs + maxIntervalMs }));
  const files = filesInSpans(snapshot.files, 'fetched_at', closingTimes);
  const events = await engine.view(
    `SELECT event.*, stale."first", stale."last" FROM {{events}} AS event JOIN ${stale} AS stale ON stale.video_id = event.video_id
     WHERE fetched_at > $earliest AND fetched_at > stale."first" AND measured_from < stale."last" + $dayMs`,
    {
      events: await scanTable(engine, snapshot, { files }),
      dayMs,
      earliest: spanOfAll(spans).first,
    },
  );
  const staleDays = { from: 'greatest(measured_from, "first")', until: 'least(fetched_at - 1, "last")' };
  return stageReplace(engine, videoDaily, {
    where: `EXISTS (SELECT 1 FROM ${stale} AS stale
      WHERE stale.video_id = old.video_id AND ${dayNumber('old.day')} * $dayMs BETWEEN stale."first" AND stale."last")`,
    candidates: filesInSpans(videoDaily.files, 'day', spans),
    sql: videoDailySql,
    params: { dayMs, parts: await defineDayParts(engine, events, staleDays) },
    splitBy: layoutOf(spanOfAll(spans), 2 * videoCount),
    rowCount: 2 * videoCount,
    splitAbove: smallWriteRows,
  });
}

const dayNumber = (day: string): string => `CAST(@days_between(DATE '1970-01-01', ${day}) AS BIGINT)`;

/** The last day is partial and the next run replaces it, so it gets a file of its own. */
function layoutOf({ first, last }: Span, rows: number): string {
  const daysPerFile = Math.ceil((rowsPerFile / rows) * ((last - first) / dayMs + 1));
  return `CASE WHEN ${dayNumber('day')} >= ${Math.floor(last / dayMs)} THEN -1 ELSE @div(${dayNumber('day')}, ${daysPerFile}) END`;
}

export const defineDaily = (engine: Engine, events: Relation): Promise<Relation> => engine.view(dailySql, { events });

/** The change that brings the artists' daily totals up to date with the events. */
export async function stageDaily(engine: Engine, daily: Snapshot, { events, changes }: EventsUpdate): Promise<Staged> {
  if (!changes) {
    const all = await scanTable(engine, events);
    return stageOverwrite(engine, daily, { sql: dailySql, params: { events: all } });
  }

  // Each day fetched that has a changed event is computed again. In a daily run that is only today.
  const rows = await engine.query<{ day: string }>(`SELECT DISTINCT @day_of_ms(fetched_at) AS day FROM ${changes}`);
  if (rows.length === 0) return { add: [], remove: [] };
  const spans = rows.map(({ day }) => ({ first: Date.parse(day), last: Date.parse(day) + dayMs - 1 }));
  const days = rows.map(({ day }) => `DATE '${day}'`).join(', ');
  const nearby = await scanTable(engine, events, {
    files: filesInSpans(events.files, 'fetched_at', spans),
  });
  const staleEvents = await engine.view(
    `SELECT * FROM ${nearby} WHERE fetched_at BETWEEN $first AND $last AND @day_of_ms(fetched_at) IN (${days})`,
    { ...spanOfAll(spans) },
  );
  return stageReplace(engine, daily, {
    where: `old.fetched_day IN (${days})`,
    candidates: filesInSpans(daily.files, 'fetched_day', spans),
    sql: dailySql,
    params: { events: staleEvents },
  });
}
