// The latest day's forecast, which the overview, the Releases page and a video's page share.
import { PipelineError } from '../../../runtime/errors.ts';
import type { Reader } from '../../../web/reader.ts';
import { type DayForecast, forecastActs, type PreparedDay } from '../forecast/forecaster.ts';
import { dailyTable, eventsTable, goldTable, videosTable } from '../tables.ts';
import { type Forecast, predictionsOf, type PreparedPredictions, preparePredictions } from '../train/predict.ts';
import { reportKeys } from '../train/reports.ts';
import { namesStamp, tableStamps } from './status.ts';

export interface Outlook {
  /** Null before the lake's second day, or when `forecast_problem` says why the saved one is of no use. */
  forecast: Forecast | null;
  forecast_problem: string | null;
}

export async function forecastStamps(reader: Reader): Promise<string[]> {
  const tables = await tableStamps(reader, [dailyTable, eventsTable, videosTable]);
  return [...tables, String(await reader.store.read(reportKeys.forecast))];
}

/** A damaged model must not hide the ranking or what was measured, so its error is part of the answer. */
async function orProblem<Value>(work: () => Promise<Value>): Promise<{ value?: Value; problem: string | null }> {
  try {
    return { value: await work(), problem: null };
  } catch (error) {
    if (!(error instanceof PipelineError)) throw error;
    return { problem: error.message };
  }
}

async function preparedDay(reader: Reader): Promise<PreparedPredictions | undefined> {
  return reader.remember('prepared day', await forecastStamps(reader), (reader) => preparePredictions(reader));
}

const actsForecasts = new WeakMap<PreparedDay, Promise<DayForecast>>();

/** Computed once for each prepared day, and only when asked for: a video's page does without it. */
export async function actsForecast(prepared: PreparedDay): Promise<DayForecast> {
  if (!actsForecasts.has(prepared)) actsForecasts.set(prepared, forecastActs(prepared));
  return actsForecasts.get(prepared)!;
}

/** `prepared` is undefined until there are view counts from two days. */
export async function viewsOutlook(reader: Reader): Promise<{ prepared?: PreparedDay; problem: string | null }> {
  const { value, problem } = await orProblem(() => preparedDay(reader));
  return { prepared: value?.source.hasCounts ? value : undefined, problem };
}

export async function outlook(reader: Reader): Promise<Outlook> {
  const stamps = [
    ...(await forecastStamps(reader)),
    ...(await tableStamps(reader, [goldTable])),
    await namesStamp(reader),
  ];
  const { value, problem } = await orProblem(() =>
    reader.remember('predictions', stamps, async (reader) => {
      const prepared = await preparedDay(reader);
      return prepared && predictionsOf(reader, prepared, await actsForecast(prepared));
    }),
  );
  return { forecast: value ?? null, forecast_problem: problem };
}
