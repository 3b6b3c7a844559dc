import type { Context } from '../../../engine/context.ts';
import { displayName, loadNames } from '../artists/display.ts';
import { type ActAnswer, type Answer, answerOf } from '../forecast/answer.ts';
import { type DayForecast, forecastActs, prepareDay, type PreparedDay } from '../forecast/forecaster.ts';
import { dayName, openSource } from '../forecast/source.ts';
import { listVideos, type VideoAnswer } from '../forecast/video-path.ts';
import { predictTiers, type TierPrediction } from '../tiers/predict.ts';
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
export async function loadPredictions(context: Context, options: PredictOptions = {}): Promise<Forecast | undefined> {
  const prepared = await preparePredictions(context, options);
  return prepared && predictionsOf(context, prepared, await forecastActs(prepared), options.videos);
}

export async function preparePredictions(
  context: Context,
  { asOf, horizon }: PredictOptions = {},
): Promise<PreparedDay | undefined> {
  // A lake of rows without counts has no views to forecast, but may have a trained forecast of its tiers.
  const withSingleEvents = (await tierReport(context, horizon)) !== null;
  return prepareDay(context.store, await openSource(context, { asOf, latestOnly: true, withSingleEvents }), {
    horizon,
  });
}

/** Null where the saved tier forecast is for another horizon. */
async function tierReport({ store }: Context, horizon: number | undefined): Promise<ForecastReport | null> {
  const saved = await readForecast(store);
  return saved && saved.horizon_days === (horizon ?? saved.horizon_days) ? saved : null;
}

/** Adds the acts' tiers to their views, and lists `videoCount` videos if that is given. */
export async function predictionsOf(
  outer: Context,
  prepared: PreparedDay,
  forecast: DayForecast,
  videoCount?: number,
): Promise<Forecast> {
  const context = { ...outer, engine: outer.local };
  const { source } = prepared;
  const report = await tierReport(context, forecast.forecaster.horizonDays);
  const dictionary = await loadNames(context);
  const nameOf = (artist: string): string => displayName(dictionary, artist);
  const answer = answerOf(forecast, nameOf);
  const videos = videoCount === undefined ? undefined : await listVideos(prepared, nameOf, videoCount);
  const tiers = await predictTiers(context, report, answer);
  const lastMeasured = await source.engine.query<{ artist: string; day: string }>(
    `SELECT artist, max(fetched_day) AS day FROM {{daily}}
      WHERE measured_intervals > 0 AND fetched_day <= CAST($asOf AS DATE) GROUP BY artist`,
    { daily: source.silver.daily, asOf: dayName(forecast.day) },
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
