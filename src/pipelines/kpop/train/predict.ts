import type { Context } from '../../../engine/context.ts';
import { displayName } from '../artists/display.ts';
import { loadNames } from '../artists/kept-names.ts';
import { type ActAnswer, type Answer, answerOf } from '../forecast/answer.ts';
import { forecastDay } from '../forecast/forecaster.ts';
import { dayName, openSource } from '../forecast/source.ts';
import { listVideos, type VideoAnswer } from '../forecast/video-list.ts';
import { defaultHorizonDays } from './horizon.ts';
import { predictTiers, type TierPrediction } from './predict-tiers.ts';
import { type ForecastReport, readForecast } from './reports.ts';

export type Prediction = ActAnswer &
  TierPrediction & {
    /** Why it has no views and no tier forecast. */
    not_measured: string | null;
  };

export interface Forecast extends Answer<Prediction> {
  /** The training behind the tiers. Null before the first, and for another horizon. */
  report: ForecastReport | null;
  /** Only where they were asked for. */
  videos?: VideoAnswer[];
}

export interface PredictOptions {
  /** Uses only the rows fetched by this day. */
  asOf?: string;
  horizon?: number;
  /** Lists this many videos too; `Infinity` for all. */
  videos?: number;
}

/** The saved models, or else the untrained rule, applied to the lake's last day. Undefined before its second day. */
export async function loadPredictions(outer: Context, options: PredictOptions = {}): Promise<Forecast | undefined> {
  const context = { ...outer, engine: outer.local };
  const saved = await readForecast(context.store);
  const horizon = options.horizon ?? saved?.horizon_days ?? defaultHorizonDays;
  const report = saved?.horizon_days === horizon ? saved : null;
  // A lake of rows without counts has no views to forecast, but may have a trained forecast of its tiers.
  const source = await openSource(context, { asOf: options.asOf, latestOnly: true, withSingleEvents: report !== null });
  const forecast = await forecastDay(context.store, source, { horizon, allVideos: (options.videos ?? 0) > 100 });
  if (!forecast) return undefined;

  const dictionary = await loadNames(context);
  const nameOf = (artist: string): string => displayName(dictionary, artist);
  const answer = answerOf(forecast, nameOf);
  const videos = options.videos === undefined ? undefined : await listVideos(source, forecast, nameOf, options.videos);
  const tiers = await predictTiers(context, report, answer);
  const lastMeasured = await source.engine.query<{ artist: string; day: string }>(
    `SELECT artist, max(fetched_day) AS day FROM ${source.silver.daily}
      WHERE measured_intervals > 0 AND fetched_day <= CAST($asOf AS DATE) GROUP BY artist`,
    { asOf: dayName(forecast.day) },
  );
  const since = new Map(lastMeasured.map(({ artist, day }) => [artist, `not measured since ${day}`]));
  const predictions = answer.predictions.flatMap((act): Prediction | [] => {
    const tier = tiers.get(act.artist);
    const reason = since.get(act.artist) ?? 'not measured: no video has two view counts within 8 days';
    return tier ? { ...act, ...tier, not_measured: act.expected_views === null ? reason : null } : [];
  });
  // Scripts rely on this order. On a chart it would bury the acts with a comeback due, which have no tier forecast.
  if (!answer.is_chart) predictions.sort((a, b) => (b.probabilities?.[0] ?? -1) - (a.probabilities?.[0] ?? -1));
  return { ...answer, predictions, report, videos };
}
