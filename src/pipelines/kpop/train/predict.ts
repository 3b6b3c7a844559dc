import type { Context } from '../../../engine/context.ts';
import { displayName, loadNames } from '../artists/display.ts';
import type { Period } from '../chart/source.ts';
import { type ActAnswer, type Answer, answerOf } from '../forecast/answer.ts';
import { type DayForecast, forecastActs, prepareDay, type PreparedDay } from '../forecast/forecaster.ts';
import { actsLastWeek, type LastWeek, measureLastWeek, unmeasuredWeek, videosLastWeek } from '../forecast/last-week.ts';
import { dayName, openSource } from '../forecast/source.ts';
import { listVideos, type VideoAnswer } from '../forecast/video-path.ts';
import { forecastMessages } from '../messages/forecast.ts';
import { predictTiers, type TierPrediction } from '../tiers/predict.ts';
import { type ForecastReport, readForecast } from './reports.ts';

export type Prediction = ActAnswer &
  LastWeek &
  TierPrediction & {
    /** Why it has no views and no tier forecast. */
    not_measured: string | null;
  };

export interface Forecast extends Answer<Prediction> {
  /** The training behind the tiers. Null before the first, and for another horizon. */
  report: ForecastReport | null;
  /** Only where they were asked for. */
  videos?: (VideoAnswer & LastWeek)[];
}

export interface PredictOptions {
  /** Uses only the rows fetched by this day. */
  asOf?: string;
  horizon?: number;
  /** Lists this many videos too; `Infinity` for all. */
  videos?: number;
}

export interface PreparedPredictions extends PreparedDay {
  /** Null where the saved tier forecast is for another horizon. */
  tierReport: ForecastReport | null;
}

/** The saved models, or else the untrained rule, applied to the lake's last day. Undefined before its second day. */
export async function loadPredictions(context: Context, options: PredictOptions = {}): Promise<Forecast | undefined> {
  const prepared = await preparePredictions(context, options);
  return prepared && predictionsOf(context, prepared, await forecastActs(prepared), options.videos);
}

/** The report is read once, so that a `train` at the same time cannot give the views one model and the tiers another. */
export async function preparePredictions(
  context: Context,
  { asOf, horizon }: PredictOptions = {},
): Promise<PreparedPredictions | undefined> {
  const saved = await readForecast(context.store);
  const tierReport = saved && saved.horizon_days === (horizon ?? saved.horizon_days) ? saved : null;
  // A lake of rows without counts has no views to forecast, but may have a trained forecast of its tiers.
  const source = await openSource(context, { asOf, latestOnly: true, withSingleEvents: tierReport !== null });
  const prepared = await prepareDay(context.store, source, saved, { horizon });
  return prepared && { ...prepared, tierReport };
}

/** Adds the acts' tiers to their views, and lists `videoCount` videos if that is given. */
export async function predictionsOf(
  outer: Context,
  prepared: PreparedPredictions,
  forecast: DayForecast,
  videoCount?: number,
): Promise<Forecast> {
  const context = { ...outer, engine: outer.local };
  const { source, tierReport: report } = prepared;
  const t = forecastMessages[context.language];
  const dictionary = await loadNames(context);
  const nameOf = (artist: string): string => displayName(dictionary, artist, context.language);
  const answer = answerOf(forecast, nameOf, context.language, videoCount === undefined ? 'acts' : 'videos');
  const week = await measureLastWeek(context, source, forecast.day);
  const lastWeek = await actsLastWeek(context, week);
  const videos =
    videoCount === undefined
      ? undefined
      : await withLastWeek(context, week, await listVideos(prepared, nameOf, videoCount));
  const tiers = await predictTiers(context, report, answer);
  const lastMeasured = await source.engine.query<{ artist: string; day: string }>(
    `SELECT artist, max(fetched_day) AS day FROM {{daily}}
      WHERE measured_intervals > 0 AND fetched_day <= CAST($asOf AS DATE) GROUP BY artist`,
    { daily: source.silver.daily, asOf: dayName(forecast.day) },
  );
  const since = new Map(lastMeasured.map(({ artist, day }) => [artist, t.notMeasuredSince(day)]));
  const predictions = answer.predictions.flatMap((act): Prediction | [] => {
    const tier = tiers.get(act.artist);
    const reason = since.get(act.artist) ?? t.neverMeasured;
    const gained = lastWeek.get(act.artist) ?? unmeasuredWeek;
    return tier ? { ...act, ...gained, ...tier, not_measured: act.expected_views === null ? reason : null } : [];
  });
  // Scripts rely on this order. On a chart it would bury the acts with a comeback due, which have no tier forecast.
  if (!answer.is_chart) predictions.sort((a, b) => (b.probabilities?.[0] ?? -1) - (a.probabilities?.[0] ?? -1));
  return { ...answer, predictions, report, videos };
}

async function withLastWeek(context: Context, week: Period, videos: VideoAnswer[]): Promise<Forecast['videos']> {
  const gains = await videosLastWeek(
    context,
    week,
    videos.length > 1000 ? undefined : videos.map(({ video_id }) => video_id),
  );
  // A video that came out after that week gained nothing in it.
  const notOut: LastWeek = { ...unmeasuredWeek, views_last_7d: 0 };
  return videos.map((video) => ({
    ...video,
    ...((video.published_on ?? '') > week.to ? notOut : (gains.get(video.video_id) ?? unmeasuredWeek)),
  }));
}
