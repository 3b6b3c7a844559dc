// What a training stores about the two tier models.
import type { Store } from '../../../lake/store.ts';
import type { ContestResult } from '../../../ml/backtest.ts';
import type { HoldoutResult } from '../../../ml/holdout.ts';
import { readReport, type Report } from '../../../ml/saved-model.ts';
import type { Lead, Period } from '../../../ml/walk-forward.ts';

export const paretoKey = 'artifacts/pareto.json';

/** Of today's tier. */
export interface ParetoReport extends Report {
  note: string;
  results: HoldoutResult[];
  pareto: (HoldoutResult & { reason: string })[];
}

/** `selected` names an entry of `results`, or of `baselines` when no model beat them. */
export interface NextTierReport extends Report {
  horizon_days: number;
  /** Whether a model beat every baseline on the folds. */
  beats_baselines: boolean;
  /** The outcome of the test, in a sentence or two. */
  verdict: string;
  folds: Period[];
  final_period: Period;
  results: ContestResult[];
  baselines: ContestResult[];
  /** In F1, over the best other baseline. */
  lead?: Lead;
}

/** Undefined before the first training. */
export const readPareto = (store: Store): Promise<ParetoReport | undefined> => readReport(store, paretoKey);
