// Works out what some snapshots would change in `bicycle`. Nothing here writes.
import type { Engine, Relation } from '../../engine/engine.ts';
import { scanTable } from '../../engine/tables.ts';
import type { Input } from '../../input/spec.ts';
import type { AddFile } from '../../lake/actions.ts';
import { filesInRange } from '../../lake/files.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import { dayMs, hourMs } from '../../runtime/time.ts';
import { offsetSql, seoul, type Span, spanning, startOfHour, wallTime } from './clock.ts';
import type { Settings } from './settings.ts';
import copiesSql from './sql/copies.sql';
import countsSql from './sql/counts.sql';
import incomingSql from './sql/incoming.sql';
import repeatsSql from './sql/repeats.sql';
import snapshotsSql from './sql/snapshots.sql';
import stepsSql from './sql/steps.sql';
import timelineSql from './sql/timeline.sql';

/** Snapshots that have been read, each with its time as an instant. */
export interface Incoming {
  relation: Relation;
  /** The span of the rows in each hour that has any. */
  hours: Span[];
}

/** `at` is the time of rows that have none. */
export async function viewIncoming(engine: Engine, input: Input, timeZone: string, at?: number): Promise<Incoming> {
  const withTime = async (time: string): Promise<Incoming> => {
    const relation = await engine.view(incomingSql, { input: input.rows, at, time });
    const hours = await engine.query<Span>(
      'SELECT min(at_ms) AS "firstMs", max(at_ms) AS "lastMs" FROM {{relation}} GROUP BY @div(at_ms, $hourMs)',
      { relation, hourMs },
    );
    return { relation, hours };
  };
  const day = 'coalesce(crt_dttm, $at)';
  const incoming = await withTime(day);
  const span = spanning(incoming.hours);
  if (!span || !input.layouts.some(({ fields }) => 'crt_hour' in fields)) return incoming;

  const offset = (instant: string): string => offsetSql(timeZone, instant, { ...span, lastMs: span.lastMs + dayMs });
  const time = `(${day} + CAST(round(crt_hour * 3600) AS BIGINT) * 1000)`;
  // `crt_hour` is added only where `crt_dttm` is a local midnight. The offsets correct for a day on which the clocks
  // change, when 08:00 is not eight hours after midnight.
  return withTime(`CASE WHEN crt_hour > 0 AND (${day} + ${offset(day)}) % ${dayMs} = 0
    THEN ${time} + ${offset(day)} - ${offset(time)} ELSE ${day} END`);
}

/** The snapshots of one earlier import that came again. See repeats.sql for a null id. */
interface Repeat {
  id: string | null;
  source: string | null;
  /** How many copies have other counts than the one that is kept, the first such station, and their span. */
  differing: number;
  station: string | null;
  firstMs: number | null;
  lastMs: number | null;
}

export interface Plan {
  /** The rows of snapshots.sql: the new snapshots, and the stored ones that they correct. */
  changed: Relation;
  /** The stored snapshots near the incoming ones, and their files. */
  stored: Relation;
  candidates: AddFile[];
  added: number;
  corrected: number;
  /** New snapshots that have a diff, and those that would have had one but for the gap. */
  counted: number;
  pastMaxGap: number;
  shortestGapPast: number | null;
  repeats: Repeat[];
}

/** A diff never reaches further than the gap, so the rest of the table's history is not read. */
export function filesNear(snapshot: Snapshot, hours: Span[], { timeZone, maxGapMs }: Settings): AddFile[] {
  // Partitions follow the wall clock, which jumps where daylight saving begins or ends, so look further there.
  const slack = timeZone === seoul ? 0 : 2 * hourMs;
  const reaches = hours.map(({ firstMs, lastMs }) => ({
    from: firstMs - maxGapMs,
    to: lastMs + maxGapMs,
    wallFrom: wallTime(timeZone, firstMs) - maxGapMs - slack,
    wallTo: wallTime(timeZone, lastMs) + maxGapMs + slack,
  }));
  return snapshot.files.filter((file) => {
    const start = startOfHour(file.partitionValues);
    return reaches.some(
      ({ from, to, wallFrom, wallTo }) =>
        start <= wallTo && start + hourMs > wallFrom && filesInRange([file], 'crt_ts', from, to).length > 0,
    );
  });
}

/** The files of the last stored hour that begins by this wall time. */
function lastHourBy({ files }: Snapshot, wall: number): AddFile[] {
  const starts = files.map((file) => startOfHour(file.partitionValues));
  const last = starts.reduce((best, start) => (start <= wall ? Math.max(best, start) : best), -Infinity);
  return files.filter((_, at) => starts[at] === last);
}

export async function planSnapshots(
  engine: Engine,
  snapshot: Snapshot,
  { relation: incoming, hours }: Incoming,
  settings: Settings,
): Promise<Plan> {
  const { maxGapMs, timeZone } = settings;
  const span = spanning(hours);
  const near = filesNear(snapshot, hours, settings);
  // With nothing near, read the last hour before: a station that is in it was past --max-gap, and is not a new one.
  const candidates = near.length > 0 || !span ? near : lastHourBy(snapshot, wallTime(timeZone, span.firstMs));
  const stored = await scanTable(engine, snapshot, { files: candidates });
  const fromMs = span && near.length > 0 ? span.firstMs - maxGapMs : 0;
  const toMs = (span?.lastMs ?? 0) + maxGapMs;
  const timeline = await engine.view(timelineSql, { incoming, stored, fromMs, toMs });
  const { relation: copies, rows: copied } = await engine.materialize(copiesSql, { timeline });
  const params = { timeline, copies, steps: stepsSql, counts: countsSql, maxGapMs };
  const { relation: changed, rows } = await engine.materialize(snapshotsSql, params);

  const [counts] = await engine.query<Pick<Plan, 'added' | 'counted' | 'pastMaxGap' | 'shortestGapPast'>>(
    `SELECT
      count(*) AS added,
      count(*) FILTER (WHERE basis = 'diff') AS counted,
      count(*) FILTER (WHERE basis = 'baseline' AND gap_ms > $maxGapMs) AS "pastMaxGap",
      min(gap_ms) FILTER (WHERE basis = 'baseline' AND gap_ms > $maxGapMs) AS "shortestGapPast"
    FROM {{changed}} WHERE is_new`,
    { changed, maxGapMs },
  );
  const repeats = copied > 0 ? await engine.query<Repeat>(repeatsSql, { copies }) : [];
  return { ...counts!, changed, stored, candidates, corrected: rows - counts!.added, repeats };
}
