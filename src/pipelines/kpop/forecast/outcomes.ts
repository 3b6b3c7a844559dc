import type { Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { amongTopK } from '../../../ml/metrics.ts';
import actOutcomesSql from './act-outcomes.sql';
import type { Source } from './source.ts';
import videoOutcomesSql from './video-outcomes.sql';

export interface ActOutcome {
  /** Its views over the horizon; null unless that was measured, which on a chart it never is. */
  actual: number | null;
  /** Whether that was among the five largest gains. On a chart, an act that stayed off it gained nothing. */
  in_top_five: boolean | null;
}

interface ActTotals {
  day: number;
  artist: string;
  chart_views: number;
  actual: number | null;
}

export interface Outcomes {
  videoOutcomes: Relation;
  outcomeOf(act: { day: number; artist: string }): ActOutcome;
}

/** The last day of the horizon is whole only once a later day has been fetched. */
export function hasMatured({ days }: Source, day: number, horizon: number): boolean {
  return day + horizon < (days.at(-1) ?? -Infinity);
}

/** What happened to the videos and the acts after each of the origins in `params`. */
export async function defineOutcomes({ engine, isChart }: Source, params: Params): Promise<Outcomes> {
  const { relation: videoOutcomes } = await engine.materialize(videoOutcomesSql, params);
  const totals = await engine.query<ActTotals>(actOutcomesSql, { ...params, videoOutcomes });
  const keyOf = ({ day, artist }: { day: number; artist: string }): string => `${day} ${artist}`;
  const actuals = new Map(totals.map((row) => [keyOf(row), row.actual]));

  const ranked = totals.filter((row) => (isChart ? row.chart_views > 0 : row.actual !== null));
  const gains = Float64Array.from(ranked, (row) => (isChart ? row.chart_views : row.actual!));
  const marks = amongTopK(
    5,
    Int32Array.from(ranked, ({ day }) => day),
    gains,
  );
  const places = new Map(ranked.map((row, index) => [keyOf(row), marks[index] === 1]));
  // Where nobody gained anything, collecting had paused.
  const chartDays = new Set(isChart ? ranked.map(({ day }) => day) : []);
  const outcomeOf: Outcomes['outcomeOf'] = (act) => ({
    actual: isChart ? null : (actuals.get(keyOf(act)) ?? null),
    in_top_five: places.get(keyOf(act)) ?? (chartDays.has(act.day) ? false : null),
  });
  return { videoOutcomes, outcomeOf };
}
