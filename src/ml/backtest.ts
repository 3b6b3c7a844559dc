import { fitCommonest, fitPersistence, predictBaseline, type Baseline } from './baselines.ts';
import { fit, rowsUsed, type Candidate, type FitOptions } from './candidates.ts';
import { columnOf, pickRows, type Dataset, type Features } from './dataset.ts';
import { amongTopK, calibrationOf, classScores, precisionAtK, type Calibration, type ClassScores } from './metrics.ts';
import { chancesOf, predict, type Model, type Predictions } from './model.ts';
import type { Fold, WalkForward } from './walk-forward.ts';

/** Rows in time, labelled with the class of the period that follows. Class 0 is the top one. */
export interface History extends Dataset {
  /** Each row's day. */
  days: Int32Array;
  /** The amounts that decided the labels. Only scoring reads them. */
  outcomes: Float64Array;
  /** The features that hold the last period's class, counted from 1, and the amount that decided it. */
  lastClass: string;
  lastAmount: string;
}

const baselineNames = ['same-as-last-period', 'commonest-tier'] as const;

export type Forecaster = Model | Baseline;
export type Contender = Candidate | (typeof baselineNames)[number];

export interface ForecastScores extends ClassScores, Calibration {
  /** Of each day's five rows most likely to be in the top class, the share among the day's five largest outcomes. */
  precision_at_5: number;
  /** Easier, when the top class has more than five rows: the share of those five that were in it. */
  top_class_at_5: number;
}

/** The scores are those of the final period. */
export interface BacktestResult extends ForecastScores {
  model: string;
  train_count: number;
  test_count: number;
  /** The means over the earlier folds, which make the choice. */
  validation: ClassScores & { precision_at_5: number; f1_by_fold: number[] };
}

export interface Backtest {
  results: BacktestResult[];
  baselines: BacktestResult[];
  selected: Contender;
}

/** A smaller lead in F1 is well within chance when several models compete. */
const smallestLead = 0.005;

export async function backtest(
  candidates: readonly Candidate[],
  history: History,
  plan: WalkForward,
  options: FitOptions & { onFit?: () => void },
): Promise<Backtest> {
  const contenders = [...candidates, ...baselineNames];
  const folds = [...plan.folds, plan.final].map((fold) => splitAt(history, fold));
  const final = folds.at(-1)!;
  const scored: BacktestResult[] = [];
  for (const contender of contenders) {
    const earlier: ForecastScores[] = [];
    for (const { train, test } of folds)
      earlier.push(score(contender, await fitContender(contender, train, options), test));
    options.onFit?.();
    const finalScores = earlier.pop()!;
    const mean = (metric: keyof ClassScores | 'precision_at_5'): number =>
      earlier.reduce((sum, scores) => sum + scores[metric], 0) / earlier.length;
    scored.push({
      model: nameOf(contender),
      ...finalScores,
      train_count: typeof contender === 'string' ? final.train.rows : rowsUsed(contender, final.train.rows),
      test_count: final.test.rows,
      validation: {
        accuracy: mean('accuracy'),
        f1: mean('f1'),
        macro_f1: mean('macro_f1'),
        precision_at_5: mean('precision_at_5'),
        f1_by_fold: earlier.map(({ f1 }) => f1),
      },
    });
  }
  const [results, baselines] = [scored.slice(0, candidates.length), scored.slice(candidates.length)];
  const winners = results.filter((result) => baselines.every((baseline) => beats(result, baseline)));
  const best = (winners.length > 0 ? winners : baselines).toSorted((a, b) => b.validation.f1 - a.validation.f1)[0]!;
  return { results, baselines, selected: contenders[scored.indexOf(best)]! };
}

/**
 * Judged on the earlier folds alone. Accuracy must hold up too, because blind guesses among the larger classes can raise
 * weighted F1 with no skill at all.
 */
function beats({ validation: model }: BacktestResult, { validation: baseline }: BacktestResult): boolean {
  const foldsWon = model.f1_by_fold.filter((f1, fold) => f1 > baseline.f1_by_fold[fold]!).length;
  return (
    model.f1 >= baseline.f1 + smallestLead &&
    model.accuracy > baseline.accuracy &&
    2 * foldsWon > model.f1_by_fold.length
  );
}

export function nameOf(contender: Contender): string {
  return typeof contender === 'string' ? contender : contender.name;
}

export async function fitContender(contender: Contender, history: History, options: FitOptions): Promise<Forecaster> {
  if (contender === 'same-as-last-period') return fitPersistence(history, history.lastClass);
  if (contender === 'commonest-tier') return fitCommonest(history, history.lastClass);
  return fit(contender, history, options);
}

export function forecast(forecaster: Forecaster, data: Features): Predictions {
  return 'predictor' in forecaster ? predict(forecaster, data) : predictBaseline(forecaster, data);
}

function splitAt(history: History, fold: Fold): { train: History; test: History } {
  const between = (from: number, until: number): History => {
    const rows = [...history.days.keys()].filter((row) => history.days[row]! >= from && history.days[row]! <= until);
    return {
      ...history,
      ...pickRows(history, rows),
      days: Int32Array.from(rows, (row) => history.days[row]!),
      outcomes: Float64Array.from(rows, (row) => history.outcomes[row]!),
    };
  };
  return { train: between(-Infinity, fold.trainUntil), test: between(fold.testFrom, fold.testUntil) };
}

function score(contender: Contender, forecaster: Forecaster, test: History): ForecastScores {
  const predictions = forecast(forecaster, test);
  const chances = chancesOf(0, predictions);
  const isTop = test.labels.map((label) => Number(label === 0));
  // Persistence names last period's five best, which is harder to beat than any five of its top class.
  const ranking = contender === 'same-as-last-period' ? columnOf(test, test.lastAmount) : chances;
  return {
    ...classScores(test.labels, predictions.labels),
    top_class_at_5: precisionAtK(5, test.days, ranking, isTop),
    precision_at_5: precisionAtK(5, test.days, ranking, amongTopK(5, test.days, test.outcomes)),
    ...calibrationOf(chances, isTop),
  };
}
