// Keeps each day's forecast, so that it can be held against what happened.
import { compactIfNeeded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import { stageReplace } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable, stateOf } from '../../../lake/snapshot.ts';
import { dayMs, dayOf } from '../../../runtime/time.ts';
import { dailyState } from '../silver/state.ts';
import { dailyTable } from '../tables.ts';
import type { DayForecast } from './forecaster.ts';
import { readSavedViews } from './report.ts';
import { forecastsTable } from './table.ts';

interface ForecastsState {
  /** The revision of silver that was last forecast from. */
  revision: string;
}

/**
 * Forecasts from silver's last day and stores the result, unless that is done already. A later run on the same day
 * replaces it; earlier days are never touched. `again` is for when the model has changed.
 */
export async function storeForecast(context: Context, { again = false } = {}): Promise<DayForecast | undefined> {
  const { store, local } = context;
  return retryOnConflict(async () => {
    const [snapshot, daily] = await Promise.all([openTable(store, forecastsTable), openTable(store, dailyTable)]);
    const { revision, lastFetchedAt } = dailyState(daily) ?? {};
    if (!revision || (!again && stateOf<ForecastsState>(snapshot)?.revision === revision)) return undefined;

    // Loaded only now, so that a run with nothing new pays for none of it.
    const [{ forecastActs, prepareDay }, { openSource }] = await Promise.all([
      import('./forecaster.ts'),
      import('./source.ts'),
    ]);
    const source = await openSource(context, { latestOnly: true, daily });
    const prepared = await prepareDay(store, source, await readSavedViews(store));
    const forecast = prepared && (await forecastActs(prepared));
    const asOf = forecast ? dayOf(forecast.day * dayMs) : source.silver.calendar.dayOf(lastFetchedAt ?? 0);
    const forecasts = await local.load(forecastsTable.columns, [forecast ? rowsOf(forecast) : []]);
    // Later days are there only after an import was undone, and they rest on the rows that it took out.
    const staged = await stageReplace(local, snapshot, {
      sql: 'SELECT * FROM {{forecasts}}',
      where: 'old.as_of >= CAST($asOf AS DATE)',
      params: { forecasts, asOf },
      candidates: filesInRange(snapshot.files, 'as_of', Date.parse(asOf)),
    });
    const state: ForecastsState = { revision };
    await compactIfNeeded(context, await commit(context, snapshot, { operation: 'forecast', ...staged, state }));
    return forecast;
  });
}

/** In the order of the table's columns. */
export function rowsOf({ forecaster, report, acts, videos }: Omit<DayForecast, 'day' | 'silver'>): unknown[][] {
  const shared = {
    horizon_days: forecaster.horizonDays,
    is_chart: forecaster.isChart,
    model: forecaster.name,
    run_id: report?.run_id,
  };
  const actRows = acts
    .filter(({ topFiveChance }) => topFiveChance !== null)
    .map(({ act, expected, range, topFiveChance, breakout }) => ({
      ...act,
      as_of: dayOf(act.day * dayMs),
      ...range,
      expected_views: expected === null ? null : Math.round(expected),
      top_five_chance: topFiveChance,
      comeback_due: act.teaser_views !== null,
      breakout,
    }));
  const videoRows = videos.map(({ video, expected, low, high }) => ({
    ...video,
    as_of: dayOf(video.day * dayMs),
    expected_views: Math.round(expected),
    low,
    high,
  }));
  const columns = Object.keys(forecastsTable.columns);
  const cell = (row: object, column: string): unknown => (row as Record<string, unknown>)[column];
  return [...actRows, ...videoRows].map((row) => columns.map((column) => cell(row, column) ?? cell(shared, column)));
}
