import type { Store } from '../../../lake/store.ts';
import type { BacktestResult } from '../../../ml/backtest.ts';
import type { HoldoutResult } from '../../../ml/holdout.ts';
import { UnusableModel } from '../../../ml/saved-model.ts';
import type { Fold, Lead } from '../../../ml/walk-forward.ts';
import { dayMs, dayOf } from '../../../runtime/time.ts';
import type { ViewsReport } from '../forecast/train.ts';
import type { Target } from '../tiers/features.ts';

export interface Report {
  run_id: string;
  /** The last day of the data. */
  as_of: string;
  rows: number;
  artists: number;
  /** The chosen model's name, and its folder in the lake. */
  selected: string;
  model_path: string;
}

/** artifacts/pareto.json */
export interface ParetoReport extends Report {
  note: string;
  results: HoldoutResult[];
  pareto: (HoldoutResult & { reason: string })[];
}

export interface Period {
  train_until: string;
  test_from: string;
  test_until: string;
}

export function periodOf({ trainUntil, testFrom, testUntil }: Fold): Period {
  return {
    train_until: dayOf(trainUntil * dayMs),
    test_from: dayOf(testFrom * dayMs),
    test_until: dayOf(testUntil * dayMs),
  };
}

/**
 * artifacts/forecast.json. All but `views` is about the tier forecast, where `selected` names an entry of `results`, or
 * of `baselines` when no model beat them.
 */
export interface ForecastReport extends Report {
  horizon_days: number;
  /** Whether a model beat every baseline on the folds. */
  beats_baselines: boolean;
  /** The outcome of the test, in a sentence or two. */
  verdict: string;
  folds: Period[];
  final_period: Period;
  results: BacktestResult[];
  baselines: BacktestResult[];
  /** In F1, over the best other baseline. Absent in format 1. */
  lead?: Lead;
  /** Null while too few horizons have been measured, and absent in format 1. */
  views?: ViewsReport | null;
}

export const reportKeys: Record<Target, string> = {
  tier: 'artifacts/pareto.json',
  forecast: 'artifacts/forecast.json',
};

/** Undefined before the first training. */
export function readPareto(store: Store): Promise<ParetoReport | undefined> {
  return readReport(store, 'tier');
}

/** Undefined until a forecast has been trained. */
export function readForecast(store: Store): Promise<ForecastReport | undefined> {
  return readReport(store, 'forecast');
}

async function readReport<Found extends Report>(store: Store, target: Target): Promise<Found | undefined> {
  const bytes = await store.read(reportKeys[target]);
  if (!bytes) return undefined;
  const unusable = new UnusableModel(
    `${store.locate(reportKeys[target])} names no saved model: it is damaged, or another program wrote it. Run \`pipeline train\`.`,
  );
  let report: Found | null;
  try {
    report = JSON.parse(bytes.toString()) as Found | null;
  } catch {
    throw unusable;
  }
  if (typeof report?.model_path !== 'string') throw unusable;
  return report;
}
