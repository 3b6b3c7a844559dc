import { pickFeatures, type Features } from './dataset.ts';
import { forestProbabilities, type Forest } from './forest/forest.ts';
import { linearProbabilities, type Linear } from './linear.ts';

/** How a model reads its features. A missing value is read as 0. */
export interface Inputs {
  features: readonly string[];
  /** `log` is sign(x) × ln(1 + |x|), which tames counts that span many orders of magnitude. */
  scale: 'raw' | 'log';
}

/** A trained classifier, as plain data. */
export interface Model extends Inputs {
  classes: number;
  predictor: Linear | Forest;
}

export interface Predictions {
  /** Row after row, a probability for each class. */
  probabilities: Float64Array;
  labels: Uint8Array;
}

export function prepare<Data extends Features>(data: Data, { features, scale }: Inputs): Data {
  const prepared = pickFeatures(data, features);
  const { values } = prepared;
  for (let at = 0; at < values.length; at++) {
    const value = values[at] || 0;
    values[at] = scale === 'log' ? Math.sign(value) * Math.log1p(Math.abs(value)) : value;
  }
  return prepared;
}

export function predict(model: Model, data: Features): Predictions {
  const { predictor, classes } = model;
  const prepared = prepare(data, model);
  const probabilities =
    predictor.kind === 'linear' ? linearProbabilities(predictor, prepared) : forestProbabilities(predictor, prepared);
  const labels = new Uint8Array(data.rows);
  for (let row = 0; row < data.rows; row++) {
    for (let label = 1; label < classes; label++) {
      if (probabilities[row * classes + label]! > probabilities[row * classes + labels[row]!]!) labels[row] = label;
    }
  }
  return { probabilities, labels };
}

/** Each row's probability of one class. */
export function chancesOf(label: number, { probabilities, labels }: Predictions): Float64Array {
  const classes = probabilities.length / labels.length;
  return Float64Array.from(labels, (_, row) => probabilities[row * classes + label]!);
}

/** About how many steps one prediction takes: a stand-in for latency that no clock can disturb. */
export function workOf({ predictor, features, scale }: Model): number {
  const reading = features.length * (scale === 'log' ? 2 : 1);
  if (predictor.kind === 'linear') return reading + predictor.weights.length;
  return predictor.trees.reduce((sum, tree) => sum + Math.log2(tree.feature.length) + predictor.classes, reading);
}
