import { type Candidate, fit, type FitOptions, rowsUsed } from './candidates.ts';
import { columnOf, type Dataset, pickRows } from './dataset.ts';
import {
  amongTopK,
  type Calibration,
  calibrationOf,
  classScores,
  type ClassScores,
  mean,
  precisionAtK,
} from './metrics.ts';
import { chancesOf, type Classifier, classify, fitCommonest, fitPersistence, type Predictions } from './model.ts';
import { type Fold, type Lead, leadByWeeks, type WalkForward } from './walk-forward.ts';

/** Rows in time, labelled with the class of the period that follows. Class 0 is the top one. */
export interface DatedDataset extends Dataset {
  /** Each row's day. */
  days: Int32Array;
  /** The amounts that decided the labels. Only scoring reads them. */
  outcomes: Float64Array;
  /** The baselines that repeat the recent past. */
  rules: readonly RepeatRule[];
}

/** Repeats a class that the rows already have. */
export interface RepeatRule {
  name: string;
  /** The features that hold that class, counted from 1, and the amount that decided it. */
  lastClass: string;
  lastAmount: string;
}

const commonest = 'commonest-tier';

/** A baseline is given by its name. */
export type Contender = Candidate | string;

export interface ForecastScores extends ClassScores, Calibration {
  /** Of each day's five rows most likely to be in the top class, the share among the day's five largest outcomes. */
  precision_at_5: number;
  /** Easier, when the top class has more than five rows: the share of those five that were in it. */
  top_class_at_5: number;
}

/** The scores are those of the final period. */
export interface ContestResult extends ForecastScores {
  model: string;
  train_count: number;
  test_count: number;
  /** The means over the earlier folds, which make the choice. */
  validation: ClassScores & { precision_at_5: number; f1_by_fold: number[] };
}

export interface Contest {
  results: ContestResult[];
  baselines: ContestResult[];
  selected: Contender;
  /** The choice's lead in F1 over the other baseline that did best in the final period. */
  lead: Lead;
}

/** A smaller lead in F1 is well within chance when several models compete. */
const minLead = 0.005;

/** Chooses among the candidates and the baselines on the folds, and scores them all on the final period. */
export async function holdContest(
  candidates: readonly Candidate[],
  history: DatedDataset,
  plan: WalkForward,
  options: FitOptions & { onFit?: () => void },
): Promise<Contest> {
  const [firstRule, ...otherRules] = history.rules.map(({ name }) => name);
  const contenders = [...candidates, firstRule!, commonest, ...otherRules];
  const folds = [...plan.folds, plan.final].map((fold) => splitAt(history, fold));
  const final = folds.at(-1)!;
  const scored: ContestResult[] = [];
  const finalLabels: Uint8Array[] = [];
  for (const contender of contenders) {
    const byFold: ForecastScores[] = [];
    for (const { train, test } of folds) {
      const predictions = classify(await fitContender(contender, train, options), test);
      byFold.push(score(contender, predictions, test));
      if (test === final.test) finalLabels.push(predictions.labels);
    }
    options.onFit?.();
    const earlier = byFold.slice(0, -1);
    const meanOf = (metric: keyof ClassScores | 'precision_at_5'): number =>
      mean(earlier.map((scores) => scores[metric]));
    scored.push({
      model: nameOf(contender),
      ...byFold.at(-1)!,
      train_count: typeof contender === 'string' ? final.train.rows : rowsUsed(contender, final.train.rows),
      test_count: final.test.rows,
      validation: {
        accuracy: meanOf('accuracy'),
        f1: meanOf('f1'),
        macro_f1: meanOf('macro_f1'),
        precision_at_5: meanOf('precision_at_5'),
        f1_by_fold: earlier.map(({ f1 }) => f1),
      },
    });
  }
  const [results, baselines] = [scored.slice(0, candidates.length), scored.slice(candidates.length)];
  const winners = results.filter((result) => baselines.every((baseline) => beats(result, baseline)));
  const best = (winners.length > 0 ? winners : baselines).toSorted((a, b) => b.validation.f1 - a.validation.f1)[0]!;
  const rival = baselines.filter((baseline) => baseline !== best).sort((a, b) => b.f1 - a.f1)[0]!;
  const lead = leadInF1(final.test, finalLabels[scored.indexOf(best)]!, finalLabels[scored.indexOf(rival)]!);
  return { results, baselines, selected: contenders[scored.indexOf(best)]!, lead };
}

function leadInF1({ days, labels, classes }: DatedDataset, own: Uint8Array, rival: Uint8Array): Lead {
  // Each class has five counts: how often it occurs, how often our forecast predicts it and how often correctly, and the
  // same two for the rival.
  const byDay = new Map([...new Set(days)].map((day) => [day, new Array<number>(5 * classes).fill(0)]));
  labels.forEach((label, row) => {
    const counts = byDay.get(days[row]!)!;
    counts[5 * label]!++;
    [own[row]!, rival[row]!].forEach((prediction, side) => {
      counts[5 * prediction + 1 + 2 * side]!++;
      if (prediction === label) counts[5 * prediction + 2 + 2 * side]!++;
    });
  });
  return leadByWeeks(byDay, (counts) => {
    let [rows, lead] = [0, 0];
    for (let label = 0; label < classes; label++) {
      const [occurs = 0, predictedCount = 0, right = 0, rivalPredictedCount = 0, rivalRight = 0] = counts.slice(
        5 * label,
      );
      rows += occurs;
      if (occurs > 0)
        lead += 2 * occurs * (right / (occurs + predictedCount) - rivalRight / (occurs + rivalPredictedCount));
    }
    return lead / rows;
  });
}

/**
 * Judged on the earlier folds alone. Accuracy must hold up too, because blind guesses among the larger classes can raise
 * weighted F1 with no skill at all.
 */
function beats({ validation: model }: ContestResult, { validation: baseline }: ContestResult): boolean {
  const foldsWon = model.f1_by_fold.filter((f1, fold) => f1 > baseline.f1_by_fold[fold]!).length;
  return (
    model.f1 >= baseline.f1 + minLead && model.accuracy > baseline.accuracy && 2 * foldsWon > model.f1_by_fold.length
  );
}

export function nameOf(contender: Contender): string {
  return typeof contender === 'string' ? contender : contender.name;
}

export async function fitContender(
  contender: Contender,
  history: DatedDataset,
  options: FitOptions,
): Promise<Classifier> {
  if (typeof contender !== 'string') return fit(contender, history, options);
  const rule = history.rules.find(({ name }) => name === contender);
  return rule ? fitPersistence(history, rule.lastClass) : fitCommonest(history, history.rules[0]!.lastClass);
}

function splitAt(history: DatedDataset, fold: Fold): { train: DatedDataset; test: DatedDataset } {
  const between = (from: number, until: number): DatedDataset => {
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

function score(contender: Contender, predictions: Predictions, test: DatedDataset): ForecastScores {
  const chances = chancesOf(0, predictions);
  const isTop = test.labels.map((label) => Number(label === 0));
  // Persistence names last period's five best, which is harder to beat than any five of its top class.
  const rule = test.rules.find(({ name }) => name === contender);
  const ranking = rule ? columnOf(test, rule.lastAmount) : chances;
  return {
    ...classScores(test.labels, predictions.labels),
    top_class_at_5: precisionAtK(5, test.days, ranking, isTop),
    precision_at_5: precisionAtK(5, test.days, ranking, amongTopK(5, test.days, test.outcomes)),
    ...calibrationOf(chances, isTop),
  };
}
