// What the snapshots up to some time say of each station: its count, since when, and its usual hour.
import type { Engine, Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import type { AddFile } from '../../../lake/actions.ts';
import { filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { instantOfWall } from '../../../runtime/time-zone.ts';
import { dayMs, hourMs, minuteMs } from '../../../runtime/time.ts';
import { type Span, startOfHour, wallTime } from '../clock.ts';
import { filesNear } from '../plan.ts';
import { settingsOf } from '../settings.ts';
import heldSinceSql from './held-since.sql';
import latestSql from './latest.sql';
import usualHoursSql from './usual-hours.sql';

/** A row of latest.sql. */
export interface Station {
  stt_id: string;
  stt_nm: string | null;
  bikes: number;
  is_open: boolean;
  racks: number | null;
  latitude: number | null;
  longitude: number | null;
}

/** A row of held-since.sql. */
interface Held {
  stt_id: string;
  sinceMs: number;
  hasChanged: boolean;
}

/** A row of usual-hours.sql. */
export interface Usual {
  stt_id: string;
  days: number;
  hours: number;
  /** In all those hours, the bikes from the first count down to the lowest. */
  dropped: number;
  /** The hours in which it did not run out. */
  hoursLasted: number;
}

export interface Network {
  /** The time of the last snapshot. */
  atMs: number;
  isWeekend: boolean;
  stations: Station[];
  /** Has every open, empty station. */
  held: Map<string, Held>;
  usual: Map<string, Usual>;
  frozenSinceMs?: number;
}

const historyDays = 28;
/** Each is read only if the one before left a question open. */
const lookBacksMs = [3 * hourMs, dayMs, 7 * dayMs];
/** Polls drift, so 08:00:09 on one day stands for 08:00:08 on another. */
const driftMs = 2 * minuteMs;

const isWeekend = (wall: number): boolean => new Date(wall).getUTCDay() % 6 === 0;
/** From 07:00 to 23:00. A working network can stand still all night. */
const isDaytime = (wall: number): boolean => wall % dayMs >= 7 * hourMs && wall % dayMs < 23 * hourMs;

/** No count has changed for half an hour of daytime, and for longer in a network of under 40 stations. */
function isFrozen(timeZone: string, { firstMs, lastMs }: Span, stations: number): boolean {
  const stepMs = 5 * minuteMs;
  let stillMs = 0;
  for (let at = lastMs - stepMs; at >= firstMs; at -= stepMs) if (isDaytime(wallTime(timeZone, at))) stillMs += stepMs;
  return stillMs >= hourMs / 2 && stillMs * stations >= 20 * hourMs;
}

const byStation = <Row extends { stt_id: string }>(rows: Row[]): Map<string, Row> =>
  new Map(rows.map((row) => [row.stt_id, row]));

/** The snapshots of some files that have a count of bikes, within a span. */
async function scanCounts(engine: Engine, table: Snapshot, files: AddFile[], span: Span): Promise<Relation> {
  return engine.view(
    `SELECT * FROM {{stored}}
    WHERE lst_prk_cnt IS NOT NULL AND crt_ts BETWEEN @timestamp_ms($firstMs) AND @timestamp_ms($lastMs)`,
    { ...span, stored: await scanTable(engine, table, { files }) },
  );
}

async function lastSnapshotBy(engine: Engine, table: Snapshot, lastMs: number): Promise<number | undefined> {
  const wall = wallTime(settingsOf(table).timeZone, lastMs) + hourMs;
  const earlier = filesInRange(table.files, 'crt_ts', 0, lastMs).filter(
    (it) => startOfHour(it.partitionValues) <= wall,
  );
  const starts = earlier.map((file) => startOfHour(file.partitionValues));
  const lastHours = [...new Set(starts)].sort((a, b) => a - b).slice(-3);
  const files = earlier.filter((_, at) => lastHours.includes(starts[at]!));
  const [last] = await engine.query<{ ms: number | null }>('SELECT @epoch_ms(max(crt_ts)) AS ms FROM {{snapshots}}', {
    snapshots: await scanCounts(engine, table, files, { firstMs: 0, lastMs }),
  });
  return last!.ms ?? undefined;
}

async function usualHours(engine: Engine, table: Snapshot, atMs: number): Promise<Usual[]> {
  const { timeZone } = settingsOf(table);
  const wall = wallTime(timeZone, atMs);
  const likeDays = Array.from({ length: historyDays }, (_, at) => at + 1)
    .filter((daysAgo) => isWeekend(wall - daysAgo * dayMs) === isWeekend(wall))
    .map((daysAgo) => [daysAgo, instantOfWall(timeZone, wall - daysAgo * dayMs) + driftMs] as const);
  const spans = likeDays.map(([, ms]) => ({ firstMs: ms - hourMs, lastMs: ms + 1.5 * hourMs }));
  const files = filesNear(table, spans, { timeZone, maxGapMs: 0 });
  if (files.length === 0) return [];
  return engine.query<Usual>(usualHoursSql, {
    snapshots: await scanCounts(engine, table, files, { firstMs: 0, lastMs: atMs }),
    days: await engine.load({ days_ago: 'integer', at_ms: 'long' }, [likeDays]),
    atMs,
    isDaytime: isDaytime(wall),
  });
}

/** Undefined if no bikes were counted by `untilMs`. Nothing later than that is read. */
export async function readNetwork(engine: Engine, table: Snapshot, untilMs: number): Promise<Network | undefined> {
  const atMs = await lastSnapshotBy(engine, table, untilMs);
  if (atMs === undefined) return undefined;
  const { timeZone, maxGapMs } = settingsOf(table);
  const scanLast = (ms: number): Promise<Relation> => {
    const span = { firstMs: atMs - ms, lastMs: atMs };
    return scanCounts(engine, table, filesNear(table, [span], { timeZone, maxGapMs: 0 }), span);
  };
  const recentMs = Math.min(Math.max(maxGapMs, hourMs), lookBacksMs[0]!);
  const { relation: latest } = await engine.materialize(latestSql, { snapshots: await scanLast(recentMs) });
  const stations = await engine.query<Station>('SELECT * FROM {{latest}} ORDER BY stt_id', { latest });

  const held = new Map<string, Held>();
  const hasChanged = (): boolean => [...held.values()].some((row) => row.hasChanged);
  for (const ms of lookBacksMs) {
    const params = { snapshots: await scanLast(ms), latest, onlyEmpty: hasChanged() };
    for (const row of await engine.query<Held>(heldSinceSql, params)) held.set(row.stt_id, row);
    if (hasChanged() && stations.every(({ stt_id, bikes }) => bikes > 0 || held.get(stt_id)?.hasChanged !== false))
      break;
  }
  const changes = [...held.values()].filter((row) => row.hasChanged).map(({ sinceMs }) => sinceMs);
  const stillSinceMs = Math.max(...changes, Math.min(atMs, ...[...held.values()].map(({ sinceMs }) => sinceMs)));

  return {
    atMs,
    isWeekend: isWeekend(wallTime(timeZone, atMs)),
    stations,
    held,
    usual: byStation(await usualHours(engine, table, atMs)),
    frozenSinceMs: isFrozen(timeZone, { firstMs: stillSinceMs, lastMs: atMs }, held.size) ? stillSinceMs : undefined,
  };
}
