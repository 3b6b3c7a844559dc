import { setImmediate } from 'node:timers/promises';
import { pickRows, shuffledRows, type Dataset } from './dataset.ts';
import { fitForest } from './forest/forest.ts';
import { fitLibraryForest, fitLibraryLogistic } from './libraries.ts';
import { fitLogistic } from './logistic.ts';
import { prepare, type Inputs, type Model } from './model.ts';

/** An algorithm and its settings, under the names that experiment tracking shows. */
export type Learner =
  | { model_type: 'logreg'; reg_param: number; max_iter: number }
  | { model_type: 'random_forest'; num_trees: number; max_depth: number }
  | { model_type: 'ml-logistic-regression'; steps: number; max_rows: number }
  | { model_type: 'ml-random-forest'; num_trees: number; max_depth: number; max_rows: number };

/** A model that has yet to be fitted. */
export interface Candidate extends Inputs {
  name: string;
  learner: Learner;
}

export interface FitOptions {
  seed: number;
  threads: number;
}

/** How many of the rows on offer a candidate learns from. */
export function rowsUsed({ learner }: Candidate, rows: number): number {
  return 'max_rows' in learner ? Math.min(rows, learner.max_rows) : rows;
}

export async function fit(candidate: Candidate, data: Dataset, options: FitOptions): Promise<Model> {
  // Fitting blocks the event loop, so yield first to let a pending Ctrl-C be handled.
  await setImmediate();
  const { features, scale, learner } = candidate;
  const budget = rowsUsed(candidate, data.rows);
  const rows = budget < data.rows ? pickRows(data, shuffledRows(data.rows, options.seed).slice(0, budget)) : data;
  const predictor = await fitPredictor(learner, prepare(rows, candidate), options);
  return { features, scale, classes: data.classes, predictor };
}

async function fitPredictor(learner: Learner, data: Dataset, options: FitOptions): Promise<Model['predictor']> {
  switch (learner.model_type) {
    case 'logreg':
      return fitLogistic(data, { regParam: learner.reg_param, maxIterations: learner.max_iter });
    case 'random_forest':
      return fitForest(data, { trees: learner.num_trees, maxDepth: learner.max_depth, ...options });
    case 'ml-logistic-regression':
      return fitLibraryLogistic(data, learner.steps);
    case 'ml-random-forest':
      return fitLibraryForest(data, { trees: learner.num_trees, maxDepth: learner.max_depth, seed: options.seed });
  }
}
