// Predicts an amount that spans many orders of magnitude, as a correction to a first estimate of it, on a log scale.
import { seededRandom } from '../../runtime/random.ts';
import { columnOf, type Features, pickFeatures, type Targets, valuesOfRows } from '../dataset.ts';
import { minimise, type Objective } from '../lbfgs.ts';
import { type Boosted, boostedValues, fitBoosting } from './boosting.ts';

/** No feature may be negative or missing. Each is read as ln(1 + x). */
export interface RegressorInputs {
  features: readonly string[];
  /** The feature that holds the first estimate. */
  estimate: string;
  /** Features in the unit of the estimate, which are read relative to it. */
  relative: readonly string[];
}

/** A trained model, as plain data. */
export interface Regressor extends RegressorInputs {
  predictor: Line | Boosted;
}

export type QuantileLearner = { quantile: number; max_rows: number } & (
  | { model_type: 'linear_quantile' }
  | { model_type: 'quantile_boosting'; num_trees: number; max_depth: number; learning_rate: number }
);

/** Added to each row's weight, so that rows whose estimate is zero are still learnt from. */
const baseWeight = 20;

/** Rows weigh as much as their estimate, since an error of a tenth costs more on a large amount. */
export function fitRegressor(
  learner: QuantileLearner,
  inputs: RegressorInputs,
  data: Features,
  amounts: ArrayLike<number>,
  seed: number,
): Regressor {
  const estimates = columnOf(data, inputs.estimate);
  const targets = estimates.map((estimate, row) => Math.log1p(amounts[row]!) - Math.log1p(estimate));
  const weights = estimates.map((estimate) => estimate + baseWeight);
  const sample = sampleByWeight({ ...onLogScale(data, inputs), targets, weights }, learner.max_rows, seed);
  const { quantile } = learner;
  const predictor =
    learner.model_type === 'linear_quantile'
      ? fitLine(sample, quantile)
      : fitBoosting(sample, {
          quantile,
          trees: learner.num_trees,
          maxDepth: learner.max_depth,
          learningRate: learner.learning_rate,
        });
  return { ...inputs, predictor };
}

export function predictAmounts(model: Regressor, data: Features): Float64Array {
  const { predictor } = model;
  const prepared = onLogScale(data, model);
  const corrections = predictor.kind === 'line' ? lineValues(predictor, prepared) : boostedValues(predictor, prepared);
  return columnOf(data, model.estimate).map((estimate, row) =>
    Math.max(0, Math.expm1(Math.log1p(estimate) + corrections[row]!)),
  );
}

function onLogScale(data: Features, { features, estimate, relative }: RegressorInputs): Features {
  const picked = pickFeatures(data, features);
  const estimates = columnOf(data, estimate).map(Math.log1p);
  const isRelative = features.map((name) => relative.includes(name));
  const width = features.length;
  const values = picked.values.map(
    (value, at) => Math.log1p(value) - (isRelative[at % width] ? estimates[Math.floor(at / width)]! : 0),
  );
  return { ...picked, values };
}

/** At most about `maxRows` rows. Heavy ones are all kept; a light one that is kept stands for those that are not. */
function sampleByWeight(data: Targets, maxRows: number, seed: number): Targets {
  if (data.rows <= maxRows) return data;
  const random = seededRandom(seed);
  const threshold = data.weights.reduce((sum, weight) => sum + weight, 0) / maxRows;
  const kept = [...data.weights.keys()].filter((row) => random() * threshold < data.weights[row]!);
  return {
    names: data.names,
    rows: kept.length,
    values: valuesOfRows(data, kept),
    targets: Float64Array.from(kept, (row) => data.targets[row]!),
    weights: Float64Array.from(kept, (row) => Math.max(data.weights[row]!, threshold)),
  };
}

export interface Line {
  kind: 'line';
  weights: number[];
  intercept: number;
}

/** The pinball loss has a corner at zero, which L-BFGS cannot follow. It is rounded off over about this width. */
const smoothing = 0.02;
/** Just enough to settle features that repeat each other, as the windows of a short history do. */
const penalty = 1e-4;
const maxIterations = 80;

/** Weighted linear quantile regression. The features should be of similar size, as logarithms are. */
function fitLine({ names, rows, values, targets, weights }: Targets, quantile: number): Line {
  const width = names.length;
  const totalWeight = weights.reduce((sum, weight) => sum + weight, 0);
  const objective: Objective = (point, gradient) => {
    let loss = 0;
    gradient.fill(0);
    for (let row = 0; row < rows; row++) {
      let error = targets[row]! - point[width]!;
      for (let column = 0; column < width; column++) error -= point[column]! * values[row * width + column]!;
      const share = weights[row]! / totalWeight;
      const size = Math.sqrt(error * error + smoothing * smoothing);
      loss += share * (size / 2 + (quantile - 0.5) * error);
      const slope = -share * (error / size / 2 + quantile - 0.5);
      for (let column = 0; column < width; column++) gradient[column]! += slope * values[row * width + column]!;
      gradient[width]! += slope;
    }
    for (let column = 0; column < width; column++) {
      loss += (penalty / 2) * point[column]! ** 2;
      gradient[column]! += penalty * point[column]!;
    }
    return loss;
  };
  const best = [...minimise(objective, new Float64Array(width + 1), maxIterations)];
  return { kind: 'line', weights: best.slice(0, width), intercept: best[width]! };
}

function lineValues({ weights, intercept }: Line, { rows, values }: Features): Float64Array {
  return Float64Array.from({ length: rows }, (_, row) =>
    weights.reduce((sum, weight, column) => sum + weight * values[row * weights.length + column]!, intercept),
  );
}
