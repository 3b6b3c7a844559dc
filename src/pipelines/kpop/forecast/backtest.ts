// Chooses a forecaster on walk-forward folds, and then scores it once on a final period that took no part in the choice.
import { setImmediate } from 'node:timers/promises';
import { paretoFront } from '../../../ml/pareto.ts';
import type { Regressor } from '../../../ml/quantile/regressor.ts';
import { fitSpreads } from '../../../ml/ranges.ts';
import type { WalkForward } from '../../../ml/walk-forward.ts';
import { actGroups, type ActModel, expectActs } from './act-views.ts';
import type { BreakoutRule } from './breakouts.ts';
import {
  chooseBreakoutRule,
  fitActModel,
  fitBreakouts,
  fitTopFive,
  fitVideoModel,
  outcomeOf,
  testBreakoutRules,
  type VideoCandidate,
  videoCandidates,
} from './fit.ts';
import { applyForecaster, type DayForecast, type Forecaster, untrainedForecaster } from './forecaster.ts';
import { between, type History, type PastVideo } from './history.ts';
import type { BreakoutResult, Errors, ViewsResult } from './report.ts';
import { type Scores, scoreTopFive, scoreViews } from './scores.ts';
import { defaultRule, expectVideos, isBusy, videoGroups } from './video-views.ts';

export interface Backtest {
  results: ViewsResult[];
  final: Scores;
  validation: Scores;
  breakoutResults: BreakoutResult[];
  /** The best on the folds, whether or not it is good enough to be used. */
  breakoutRule: BreakoutRule | null;
  /** The choice, fitted to every day. */
  forecaster: Forecaster;
}

export interface BacktestOptions {
  horizon: number;
  isChart: boolean;
  seed: number;
  onFit?(): void;
}

interface Split {
  train: History;
  test: History;
}

interface Attempt {
  candidate: VideoCandidate;
  /** One for each split. */
  models: (Regressor | null)[];
  result: Omit<ViewsResult, 'is_pareto'>;
}

export type Tested = Pick<DayForecast, 'acts' | 'videos'>;

const expectWith = (videoModel: Regressor | null, videos: readonly PastVideo[]): Float64Array =>
  expectVideos({ videoModel, rule: defaultRule }, videos);

export async function backtest(history: History, plan: WalkForward, options: BacktestOptions): Promise<Backtest> {
  const { horizon, isChart, seed } = options;
  const splits = [...plan.folds, plan.final].map(({ trainUntil, testFrom, testUntil }) => ({
    train: between(history, -Infinity, trainUntil),
    test: between(history, testFrom, testUntil),
  }));
  // On a chart only the videos that stay have outcomes, and a model would learn that every video keeps its pace.
  const candidates = isChart ? videoCandidates.slice(0, 1) : videoCandidates;
  const trials: Attempt[] = [];
  for (const candidate of candidates) trials.push(await tryCandidate(candidate, splits, options));
  const chosen = trials.toSorted((a, b) => lossOf(a.result.validation) - lossOf(b.result.validation))[0]!;

  const fit = (videoModel: Regressor | null, { acts, videos }: History): Forecaster => {
    const actModel = fitActModel(chosen.result.uploads, acts);
    const busy = videos.filter(isBusy);
    const views = expectActs(actModel, acts, busy, expectWith(videoModel, busy));
    return {
      ...untrainedForecaster(horizon, isChart),
      name: chosen.candidate.name,
      videoModel,
      actModel,
      topFive: fitTopFive(views, isChart),
      breakouts: { rule: 'LogisticRegression', model: fitBreakouts(views, horizon) },
    };
  };
  const fitted = splits.map(({ train }, index) => fit(chosen.models[index]!, train));
  const apply = (forecaster: Forecaster, { test }: Split): Tested =>
    applyForecaster(forecaster, test.acts, test.videos);
  const folds = splits.slice(0, -1).map((split, index) => apply(fitted[index]!, split));
  const final = apply({ ...fitted.at(-1)!, ...calibrate(folds) }, splits.at(-1)!);
  const breakoutResults = testBreakoutRules(
    [...folds, final].map(({ acts }, index) => ({ acts, model: fitted[index]!.breakouts!.model })),
    horizon,
  );
  const { rule, isUsable } = chooseBreakoutRule(breakoutResults);

  // The scores are settled, so the forecaster that will be used may now learn from every day and every error.
  const latest = fit(fitVideoModel(chosen.candidate, history.videos, seed), history);
  const breakouts = rule && isUsable ? { rule, model: latest.breakouts!.model } : null;
  options.onFit?.();
  return {
    results: withFront(trials.map(({ result }) => result)),
    final: scoresOf([final]),
    validation: scoresOf(folds),
    breakoutResults,
    breakoutRule: rule,
    forecaster: { ...latest, ...calibrate([...folds, final]), breakouts },
  };
}

async function tryCandidate(candidate: VideoCandidate, splits: Split[], options: BacktestOptions): Promise<Attempt> {
  const models: Attempt['models'] = [];
  for (const { train } of splits) {
    // Fitting never waits for anything, so this is the only chance that Ctrl-C gets.
    await setImmediate();
    models.push(fitVideoModel(candidate, train.videos, options.seed));
  }
  options.onFit?.();
  const expected = splits.map(({ test }, index) => expectWith(models[index]!, test.videos));
  const videoErrors = splits.map(({ test }, index) => errorOf(test.videos, expected[index]!));

  const averages: ActModel['uploads'][] = ['median', 'mean'];
  const variants = averages.map((uploads) => {
    const actErrors = splits.map(({ train, test }, index) => {
      const actModel = fitActModel(uploads, train.acts);
      const views = expectActs(actModel, test.acts, test.videos, expected[index]!);
      const measured = views.filter((act) => act.expected !== null);
      return errorOf(
        measured.map(outcomeOf),
        measured.map((act) => act.expected!),
      );
    });
    const errorsIn = (from: number, until?: number): Errors => ({
      video_wape: wapeOf(videoErrors.slice(from, until)),
      act_wape: wapeOf(actErrors.slice(from, until)),
    });
    return { uploads, ...errorsIn(-1), validation: errorsIn(0, -1) };
  });
  const best = variants.toSorted((a, b) => lossOf(a.validation) - lossOf(b.validation))[0]!;
  const model = models.at(-1)!;
  const cost = { latency_ms: latencyOf(model, splits.at(-1)!.test.videos), feat_count: model?.features.length ?? 1 };
  return { candidate, models, result: { model: candidate.name, ...best, ...cost } };
}

interface Miss {
  error: number;
  views: number;
}

function errorOf(rows: readonly { actual: number | null; weight?: number }[], expected: ArrayLike<number>): Miss {
  const miss = { error: 0, views: 0 };
  rows.forEach(({ actual, weight = 1 }, index) => {
    if (actual === null) return;
    miss.error += weight * Math.abs(expected[index]! - actual);
    miss.views += weight * actual;
  });
  return miss;
}

function wapeOf(misses: Miss[]): number | null {
  const views = misses.reduce((sum, miss) => sum + miss.views, 0);
  return views > 0 ? misses.reduce((sum, miss) => sum + miss.error, 0) / views : null;
}

const lossOf = ({ video_wape, act_wape }: Errors): number => (video_wape ?? 0) + (act_wape ?? 0);

/** Milliseconds to forecast 1,000 busy videos. The fastest round is the one that other work disturbed least. */
function latencyOf(model: Regressor | null, videos: readonly PastVideo[]): number {
  const busy = videos.filter(isBusy).slice(0, 1000);
  const batch = busy.length > 0 ? Array.from({ length: 1000 }, (_, index) => busy[index % busy.length]!) : [];
  const times = Array.from({ length: 5 }, () => {
    const start = performance.now();
    expectWith(model, batch);
    return performance.now() - start;
  });
  return Number(Math.min(...times).toPrecision(3));
}

/** By the errors on the folds, as the choice is, and by speed and features. */
function withFront(results: Attempt['result'][]): ViewsResult[] {
  const objectives = results.map(({ validation, latency_ms, feat_count }) => ({
    accuracy: -(validation.video_wape ?? 0),
    f1: -(validation.act_wape ?? 0),
    latency_ms,
    feat_count,
  }));
  const front = paretoFront(objectives);
  return results.map((result, index) => ({ ...result, is_pareto: front.includes(objectives[index]!) }));
}

export function calibrate(tested: Tested[]): Pick<Forecaster, 'videoSpreads' | 'actSpreads'> {
  const videos = tested.flatMap(({ videos }) =>
    videos.flatMap(({ video, expected }) => {
      const { actual } = video as PastVideo;
      return actual === null ? [] : { video, expected, actual };
    }),
  );
  const acts = tested.flatMap(({ acts }) =>
    acts.flatMap((act) => {
      const { actual } = outcomeOf(act);
      return actual === null || act.expected === null ? [] : { ...act, expected: act.expected, actual };
    }),
  );
  return { videoSpreads: fitSpreads(videos, videoGroups), actSpreads: fitSpreads(acts, actGroups) };
}

export function scoresOf(tested: Tested[]): Scores {
  const acts = tested.flatMap((days) => days.acts);
  const videoCases = tested.flatMap(({ videos }) =>
    videos.flatMap(({ video, expected, low, high }) => {
      const { actual, weight } = video as PastVideo;
      return actual === null ? [] : { recent: video, expected, low, high, actual, weight };
    }),
  );
  const actCases = acts.flatMap((views) => {
    const { actual } = outcomeOf(views);
    return actual === null || !views.range
      ? []
      : { recent: views.act, expected: views.expected!, ...views.range, actual };
  });
  const topFiveCases = acts.flatMap((views) => {
    const { in_top_five: happened } = outcomeOf(views);
    const chance = views.topFiveChance;
    return happened === null || chance === null ? [] : { recent: views.act, chance, happened };
  });
  return { videos: scoreViews(videoCases), acts: scoreViews(actCases), top_five: scoreTopFive(topFiveCases) };
}
