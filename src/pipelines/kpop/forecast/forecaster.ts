import type { Params } from '../../../engine/sql.ts';
import type { Store } from '../../../lake/store.ts';
import type { Model } from '../../../ml/model.ts';
import type { Range, Spread } from '../../../ml/ranges.ts';
import { loadModel } from '../../../ml/saved-model.ts';
import type { Silver } from '../silver/measurements.ts';
import { type ActModel, actRange, type ActViews, expectActs } from './act-views.ts';
import { type BreakoutRule, canBreakOut, pickBreakouts } from './breakouts.ts';
import { type ActRow, defineVideoFeatures, readActs, readVideos, type VideoRow } from './features.ts';
import type { SavedViews } from './report.ts';
import type { Source } from './source.ts';
import { defaultHorizonDays } from './table.ts';
import { competes, topFiveChances, untrainedTopFive } from './top-five.ts';
import { decayRule, defaultRule, expectVideos, type VideoModel, videoRange } from './video-views.ts';

/** Everything that turns a day's features into its forecast, as plain data. */
export interface Forecaster extends VideoModel {
  name: string;
  horizonDays: number;
  isChart: boolean;
  actModel: ActModel;
  /** By group. A group that is missing gets an untested range. */
  videoSpreads: Record<string, Spread>;
  actSpreads: Record<string, Spread>;
  topFive: Model;
  /** Null unless a rule has passed its test. */
  breakouts: { rule: BreakoutRule; model: Model } | null;
}

export interface VideoForecast extends Range {
  video: VideoRow;
  expected: number;
}

export interface ActForecast extends ActViews {
  range: Range | null;
  topFiveChance: number | null;
  breakout: boolean;
}

export interface DayForecast {
  silver: Silver;
  day: number;
  forecaster: Forecaster;
  /** The training that the forecaster comes from; undefined for the untrained rule. */
  report: SavedViews | undefined;
  acts: ActForecast[];
  videos: VideoForecast[];
}

/** A day whose video features are in the engine, so that any of its forecasts is one small query away. */
export interface PreparedDay extends Pick<DayForecast, 'day' | 'forecaster' | 'report'> {
  source: Source;
  params: Params;
}

export interface DayOptions {
  /** The saved model's by default. Any other is forecast by the untrained rule. */
  horizon?: number;
  /** A video to include even if it names no act. */
  alsoVideo?: string;
}

export function untrainedForecaster(horizonDays: number, isChart: boolean): Forecaster {
  return {
    name: decayRule,
    horizonDays,
    isChart,
    videoModel: null,
    rule: defaultRule,
    actModel: { uploads: 'median', comebackFactor: 0 },
    videoSpreads: {},
    actSpreads: {},
    topFive: untrainedTopFive(isChart),
    breakouts: null,
  };
}

/** The source's last day. Undefined before the second day, when only new videos have a rate. */
export async function prepareDay(
  store: Store,
  source: Source,
  saved: SavedViews | undefined,
  options: DayOptions = {},
): Promise<PreparedDay | undefined> {
  if (source.days.length < 2) return undefined;
  const day = source.days.at(-1)!;
  const horizon = options.horizon ?? saved?.horizon_days ?? defaultHorizonDays;
  const report = saved?.horizon_days === horizon && saved.views?.is_chart === source.isChart ? saved : undefined;
  const forecaster = report?.views
    ? await loadModel<Forecaster>(store, report.views.model_path)
    : untrainedForecaster(horizon, source.isChart);
  const { params } = await defineVideoFeatures(source, [day], { horizon, alsoVideo: options.alsoVideo });
  return { source, params, day, forecaster, report };
}

/** Every act, and the day's busiest videos. */
export async function forecastActs({ source, params, day, forecaster, report }: PreparedDay): Promise<DayForecast> {
  const acts = await readActs(source, params, forecaster.breakouts !== null);
  const videos = await readVideos(source, params, 'place <= $busiest');
  return { silver: source.silver, day, forecaster, report, ...applyForecaster(forecaster, acts, videos) };
}

/** `where` is our own SQL on the columns of `VideoRow`. */
export async function forecastVideos(
  prepared: PreparedDay,
  where: string,
  values: Params = {},
): Promise<VideoForecast[]> {
  const videos = await readVideos(prepared.source, { ...prepared.params, ...values }, where);
  return applyForecaster(prepared.forecaster, [], videos).videos;
}

export function applyForecaster(
  forecaster: Forecaster,
  acts: readonly ActRow[],
  videos: readonly VideoRow[],
): Pick<DayForecast, 'acts' | 'videos'> {
  const { actModel, isChart, breakouts, horizonDays } = forecaster;
  const expected = expectVideos(forecaster, videos);
  const views = expectActs(actModel, acts, videos, expected);

  const rivals = views.filter((act) => competes(act, isChart));
  const chances = topFiveChances(forecaster.topFive, rivals, isChart);
  const chanceOf = new Map(rivals.map((act, index) => [act, chances[index]!]));
  const eligible = views.filter(canBreakOut);
  const picks = breakouts ? pickBreakouts(breakouts.rule, breakouts.model, eligible, horizonDays) : [];
  const picked = new Set(eligible.filter((_, index) => picks[index]));

  return {
    acts: views.map((act) => ({
      ...act,
      range: act.expected === null ? null : actRange(forecaster.actSpreads, act),
      topFiveChance: chanceOf.get(act) ?? null,
      breakout: picked.has(act),
    })),
    videos: videos.map((video, index) => ({
      video,
      expected: expected[index]!,
      ...videoRange(forecaster.videoSpreads, { video, expected: expected[index]! }),
    })),
  };
}
