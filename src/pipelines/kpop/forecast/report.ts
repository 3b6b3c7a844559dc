// What a training stores about the views, the top five and the breakouts.
import type { Store } from '../../../lake/store.ts';
import { readReport, type Report } from '../../../ml/saved-model.ts';
import type { Period } from '../../../ml/walk-forward.ts';
import type { ActModel } from './act-views.ts';
import type { BreakoutRule } from './breakouts.ts';
import type { BreakoutScore, Scores } from './scores.ts';

export const forecastKey = 'artifacts/forecast.json';

/** The part of that file which this folder reads. */
export interface SavedViews {
  run_id: string;
  horizon_days: number;
  /** None while too few horizons have been measured. */
  views?: ViewsReport | null;
}

export const readSavedViews = (store: Store): Promise<SavedViews | undefined> => readReport(store, forecastKey);

/** The scores are those of the final period. */
export interface ViewsReport extends Report, Scores {
  is_chart: boolean;
  top_five_model_path: string;
  verdicts: string[];
  folds: Period[];
  final_period: Period;
  results: ViewsResult[];
  validation: Scores;
  breakouts: {
    /** The least views over the horizon that count. */
    floor: number;
    /** The rule that names acts; null where none passed its test. */
    rule: BreakoutRule | null;
    results: BreakoutResult[];
  };
}

export interface Errors {
  /** Null where no such outcome was measured. */
  video_wape: number | null;
  act_wape: number | null;
}

/** The errors are those of the final period. */
export interface ViewsResult extends Errors {
  model: string;
  uploads: ActModel['uploads'];
  /** On the folds, which make the choice. */
  validation: Errors;
  latency_ms: number;
  feat_count: number;
  is_pareto: boolean;
}

/** The score is that of the final period. An act counts once for each day on which it was forecast. */
export interface BreakoutResult extends BreakoutScore {
  rule: BreakoutRule;
  validation: BreakoutScore;
}
