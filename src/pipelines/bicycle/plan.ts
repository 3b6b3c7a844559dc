// Works out what some snapshots would change in `bicycle`. Nothing here writes.
import type { Engine } from '../../engine/engine.ts';
import { scanTable } from '../../engine/tables.ts';
import type { Input } from '../../input/spec.ts';
import type { AddFile } from '../../lake/actions.ts';
import { filesInRange } from '../../lake/files.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import { dayMs, hourMs } from '../../runtime/time.ts';
import { offsetSql, seoul, type Span, startOfHour, wallTime } from './clock.ts';
import countsSql from './counts.sql';
import incomingSql from './incoming.sql';
import repeatsSql from './repeats.sql';
import type { Settings } from './settings.ts';
import snapshotsSql from './snapshots.sql';

export const relations = {
  incoming: 'incoming_snapshots',
  stored: 'nearby_snapshots',
  changed: 'changed_snapshots',
} as const;

/** The snapshots of one earlier import that came again. With no id, they are this import's own, or older than ids. */
export interface Repeat {
  id: string | null;
  source: string | null;
  /** How many copies have other counts than the one that is kept, and the first of them. */
  differing: number;
  station: string | null;
  atMs: number | null;
}

export interface Plan {
  /** The files behind `relations.stored`. */
  candidates: AddFile[];
  added: number;
  corrected: number;
  /** New snapshots that have a diff, and those that would have had one but for the gap. */
  counted: number;
  pastMaxGap: number;
  shortestGapPast: number | null;
  repeats: Repeat[];
}

export const spanning = (spans: Span[]): Span | undefined =>
  spans.reduce<Span | undefined>(
    (all, span) => ({
      firstMs: Math.min(span.firstMs, all?.firstMs ?? Infinity),
      lastMs: Math.max(span.lastMs, all?.lastMs ?? -Infinity),
    }),
    undefined,
  );

/** Defines `relations.incoming`, and returns the span of its rows in each hour that has any. */
export async function viewIncoming(engine: Engine, input: Input, timeZone: string, at?: number): Promise<Span[]> {
  const day = 'coalesce(crt_dttm, $at)';
  const viewAs = async (instant: string): Promise<Span[]> => {
    await engine.view(relations.incoming, incomingSql, { input: input.rows, at, time: instant });
    return engine.query<Span>(
      'SELECT min(at_ms) AS "firstMs", max(at_ms) AS "lastMs" FROM {{incoming}} GROUP BY @div(at_ms, $hourMs)',
      { ...relations, hourMs },
    );
  };
  const hours = await viewAs(day);
  const span = spanning(hours);
  if (!span || !input.layouts.some(({ fields }) => 'crt_hour' in fields)) return hours;

  const offset = (instant: string): string => offsetSql(timeZone, instant, { ...span, lastMs: span.lastMs + dayMs });
  const time = `(${day} + CAST(round(crt_hour * 3600) AS BIGINT) * 1000)`;
  // Only a day takes an hour. On the day that the clocks change, 08:00 is not eight hours after midnight.
  return viewAs(`CASE WHEN crt_hour > 0 AND (${day} + ${offset(day)}) % ${dayMs} = 0
    THEN ${time} + ${offset(day)} - ${offset(time)} ELSE ${day} END`);
}

/** A diff never reaches further than the gap, so the rest of the table's history is not read. */
export function filesNear(snapshot: Snapshot, hours: Span[], { timeZone, maxGapMs }: Settings): AddFile[] {
  // A clock that is put back shows an earlier hour at a later instant.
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

/** Defines `relations.stored` and `relations.changed`, from `relations.incoming` and its `hours`. */
export async function planSnapshots(
  engine: Engine,
  snapshot: Snapshot,
  { hours, rowCount }: { hours: Span[]; rowCount: number },
  settings: Settings,
): Promise<Plan> {
  const { maxGapMs, timeZone } = settings;
  const span = spanning(hours);
  const near = filesNear(snapshot, hours, settings);
  // With nothing near, the last snapshots before these show whether the stations are new or the gap is too short.
  const candidates = near.length > 0 || !span ? near : lastHourBy(snapshot, wallTime(timeZone, span.firstMs));
  await scanTable(engine, snapshot, { as: relations.stored, files: candidates });
  const fromMs = span && near.length > 0 ? span.firstMs - maxGapMs : 0;
  const params = { ...relations, counts: countsSql, maxGapMs, fromMs, toMs: (span?.lastMs ?? 0) + maxGapMs };
  const { rows: changed } = await engine.materialize(relations.changed, snapshotsSql, params);

  const [counts] = await engine.query<Pick<Plan, 'added' | 'counted' | 'pastMaxGap' | 'shortestGapPast'>>(
    `SELECT
      count(*) AS added,
      count(*) FILTER (WHERE basis = 'diff') AS counted,
      count(*) FILTER (WHERE basis = 'baseline' AND gap_ms > $maxGapMs) AS "pastMaxGap",
      min(gap_ms) FILTER (WHERE basis = 'baseline' AND gap_ms > $maxGapMs) AS "shortestGapPast"
    FROM {{changed}} WHERE is_new`,
    params,
  );
  const repeats = counts!.added < rowCount ? await engine.query<Repeat>(repeatsSql, relations) : [];
  return { ...counts!, candidates, corrected: changed - counts!.added, repeats };
}
