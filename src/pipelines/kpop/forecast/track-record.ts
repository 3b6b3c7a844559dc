// The stored forecasts whose horizon has passed, against what happened.
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { breakoutLevel } from './breakouts.ts';
import type { RecentViews } from './features.ts';
import { defineOutcomes, hasMatured } from './history.ts';
import { type BreakoutScore, scoreBreakouts, type Scores, scoreTopFive, scoreViews, type ViewsCase } from './scores.ts';
import { dayName, defineOrigins, openSource, type Source } from './source.ts';
import { forecastsTable } from './table.ts';
import { verdictsOf } from './words.ts';

export interface TrackRecord extends Scores {
  horizon_days: number | null;
  is_chart: boolean;
  /** The days whose forecasts were scored: how many, the first and the last. */
  days: number;
  from: string | null;
  until: string | null;
  /** Days whose horizon is still running, and the day whose fetch will end the first of them. */
  waiting: number;
  next_on: string | null;
  /** Null unless a rule was naming breakouts. */
  breakouts: BreakoutScore | null;
  verdicts: string[];
}

interface StoredDay {
  day: number;
  horizon_days: number;
  is_chart: boolean;
}

interface StoredRow extends RecentViews {
  day: number;
  artist: string;
  video_id: string | null;
  expected_views: number | null;
  low: number;
  high: number;
  top_five_chance: number;
  breakout: boolean;
  usual_views: number | null;
  actual: number | null;
}

/** Thirteen weeks: enough for an interval, and the cost stays the same as the lake grows. */
const scoredDays = 91;
const storedDay = "@days_between(DATE '1970-01-01', as_of)";

/** Only forecasts like the latest are scored together: those of its horizon, and of a chart or not. */
export async function trackRecord(
  context: Context,
  options: { asOf?: string; horizon?: number },
): Promise<TrackRecord> {
  const forecasts = await scanTable(context.local, await openTable(context.store, forecastsTable));
  const source = await openSource(context, { asOf: options.asOf });
  const stored = await source.engine.query<StoredDay>(
    `SELECT DISTINCT ${storedDay} AS day, horizon_days, is_chart FROM {{forecasts}} ORDER BY day`,
    { forecasts },
  );
  const known = stored.filter(
    ({ day, horizon_days }) => day <= source.days.at(-1)! && horizon_days === (options.horizon ?? horizon_days),
  );
  const { horizon_days: horizon = null, is_chart = source.isChart } =
    known.findLast(({ day, horizon_days }) => hasMatured(source, day, horizon_days)) ?? known.at(-1) ?? {};
  const alike = known.filter((row) => row.horizon_days === horizon && row.is_chart === is_chart).map(({ day }) => day);
  const matured = alike.filter((day) => hasMatured(source, day, horizon!));
  const days = matured.filter((day) => day > matured.at(-1)! - scoredDays);
  const waiting = alike.slice(matured.length);

  const { breakouts, ...scores } = await scoreDays({ ...source, isChart: is_chart }, forecasts, days, horizon ?? 1);
  const nameOf = (day: number | undefined): string | null => (day === undefined ? null : dayName(day));
  return {
    horizon_days: horizon,
    is_chart,
    days: days.length,
    from: nameOf(days[0]),
    until: nameOf(days.at(-1)),
    waiting: waiting.length,
    next_on: nameOf(waiting[0] && waiting[0] + horizon! + 1),
    ...scores,
    breakouts,
    verdicts: verdictsOf(scores, is_chart),
  };
}

async function scoreDays(
  source: Source,
  forecasts: Relation,
  days: number[],
  horizon: number,
): Promise<Scores & Pick<TrackRecord, 'breakouts'>> {
  if (days.length === 0) return { videos: null, acts: null, top_five: null, breakouts: null };
  const params = await defineOrigins(source, days, horizon);
  const { videoOutcomes, outcomeOf } = await defineOutcomes(source, params);
  const rows = await source.engine.query<StoredRow>(
    `SELECT stored.*, actual FROM (SELECT *, ${storedDay} AS day FROM {{forecasts}}) AS stored
      LEFT JOIN {{videoOutcomes}} AS outcomes ON outcomes.day = stored.day AND outcomes.video_id = stored.video_id
      WHERE stored.day IN ($days) ORDER BY stored.day, stored.artist, stored.video_id`,
    { forecasts, videoOutcomes, days },
  );
  const acts = rows.filter(({ video_id }) => video_id === null).map((row) => ({ ...row, ...outcomeOf(row) }));
  const viewsCases = (cases: StoredRow[]): ViewsCase[] =>
    cases.flatMap((row) => {
      const { expected_views: expected, low, high, actual } = row;
      return expected === null || actual === null ? [] : { recent: row, expected, low, high, actual };
    });
  const topFiveCases = acts.flatMap((row) =>
    row.in_top_five === null ? [] : { recent: row, chance: row.top_five_chance, happened: row.in_top_five },
  );
  const breakoutCases = acts.flatMap(({ breakout, usual_views, actual }) =>
    usual_views === null || actual === null
      ? []
      : { picked: breakout, happened: actual >= breakoutLevel(usual_views, horizon) },
  );
  return {
    videos: scoreViews(viewsCases(rows.filter(({ video_id }) => video_id !== null))),
    acts: scoreViews(viewsCases(acts)),
    top_five: scoreTopFive(topFiveCases),
    breakouts: breakoutCases.length > 0 ? scoreBreakouts(breakoutCases) : null,
  };
}
