// What gold reads: silver, with each collaboration once for each of its acts, and the gains of a period.
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { addDays, dayMs } from '../../../runtime/time.ts';
import { defineCredited } from '../artists/credits.ts';
import { dailyQuery, defineVideoDaily } from '../silver/daily.ts';
import { closingMs, defineGains, type Period } from '../silver/gains.ts';
import type { Measurements } from '../silver/measurements.ts';
import { dailyTable } from '../tables.ts';

export interface Sources extends Measurements {
  /** `silver_daily` with the guests' rows too. `daily` counts each video once, and so gives the totals over acts. */
  actDaily: Relation;
  /** The events of collaborations, once for each act but the lead. Undefined when there are none. */
  guestEvents?: Relation;
  /** Rows that have a `video_id` and an `artist`, once for each act of their video. */
  credited(rows: Relation): Promise<Relation>;
}

export async function defineSources({ engine }: Context, silver: Measurements, credits: Snapshot): Promise<Sources> {
  const alone = { ...silver, actDaily: silver.daily, credited: async (rows: Relation) => rows };
  if (credits.files.length === 0) return alone;
  const credited = (rows: Relation): Promise<Relation> => defineCredited(engine, credits, rows);
  const [oldest] = await engine.query<{ seen: number | null }>(
    `SELECT min(@epoch_ms(first_seen)) AS seen FROM ${await credited(silver.videos)} WHERE NOT is_lead`,
  );
  if (oldest!.seen === null) return alone;

  const { events } = silver.tables;
  const rows = await scanTable(engine, events, { files: filesInRange(events.files, 'fetched_at', oldest!.seen) });
  const { relation: guestEvents } = await engine.materialize(`SELECT * FROM ${await credited(rows)} WHERE NOT is_lead`);
  const { sql, params } = dailyQuery(silver.calendar, guestEvents);
  const columns = Object.keys(dailyTable.columns).join(', ');
  const actDaily = await engine.view(
    `SELECT ${columns} FROM ${silver.daily} UNION ALL SELECT ${columns} FROM (${sql}\n) AS guest_days`,
    params,
  );
  return { ...silver, actDaily, guestEvents, credited };
}

export interface PeriodGains extends Period {
  /** See `defineGains`, from only what had been fetched by the as-of day. */
  gains: Relation;
  /** The period's events, each with what it measured as its `gain`. */
  events: Relation;
}

const periodEventsSql = `
  SELECT
    artist, video_id, author_id, event_ts,
    CASE
      WHEN measured_from IS NOT NULL THEN engagement_gained
      WHEN has_counters IS NOT TRUE OR event_ts = coalesce(ts, published_ts) THEN gain
      ELSE 0
    END AS gain
  FROM {{known}}
  WHERE event_ts >= $start AND coalesce(fetched_at > $start AND measured_from < $end, true)
    AND (event_ts < $end OR measured_from IS NOT NULL)`;

const youtubeOpened = Date.UTC(2005, 0);

/**
 * The `days` days that end with the as-of day, or with the day before if the last fetch only closed that one.
 * Undefined for all time, which is also any period that every video came out in.
 */
export async function definePeriod(
  context: Context,
  silver: Measurements,
  asOf: string,
  days?: number | null,
): Promise<PeriodGains | undefined> {
  if (!days || Date.parse(asOf) - days * dayMs < youtubeOpened) return undefined;
  const { engine } = context;
  const { calendar, tables } = silver;
  const [opensAt, knownUntil] = [calendar.startOf(asOf), calendar.endOf(asOf)];
  const [last] = await engine.query<{ fetch: number | null }>(
    `SELECT max(fetched_at) AS "fetch" FROM ${silver.events}
     WHERE fetched_at >= $opensAt AND fetched_at < $knownUntil AND coalesce(measured_from > published_ts, measured_from > 0)`,
    { opensAt, knownUntil },
  );
  const to = last!.fetch !== null && last!.fetch < opensAt + closingMs ? addDays(asOf, -1) : asOf;
  const from = addDays(to, 1 - days);
  const [start, end] = [calendar.startOf(from), calendar.endOf(to)];

  const files = new Set(['fetched_at', 'event_ts'].flatMap((time) => filesInRange(tables.events.files, time, start)));
  const known = await engine.view('SELECT * FROM {{events}} WHERE fetched_at < $knownUntil', {
    events: await scanTable(engine, tables.events, { files: [...files] }),
    knownUntil,
  });
  const isLatest = silver.state!.lastFetchedAt! < knownUntil;
  const asKnown = isLatest ? undefined : { events: known, videoDaily: await defineVideoDaily(engine, calendar, known) };
  return {
    from,
    to,
    gains: (await engine.materialize(`SELECT * FROM ${await defineGains(context, silver, { from, to }, asKnown)}`))
      .relation,
    events: await engine.view(periodEventsSql, { known, start, end }),
  };
}
