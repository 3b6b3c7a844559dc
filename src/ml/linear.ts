import { classCounts, type Dataset, type Features } from './dataset.ts';

/** A score for each class: its intercept plus its weights times the features. */
export interface Linear {
  kind: 'linear';
  /** How scores become probabilities: together, or each through a sigmoid and then scaled to sum to 1. */
  link: 'softmax' | 'one-vs-rest';
  /** Class after class, a weight for each feature. */
  weights: number[];
  intercepts: number[];
}

/** Gives a class that training never saw a probability of exactly 0, and unlike −∞ survives JSON. */
const impossible = -1e30;

/**
 * Calls `fit` on features of mean 0 and sample deviation 1 and on only the classes that occur, as Spark ML does, and
 * returns the same model for the features and classes as given.
 */
export function fitStandardised(data: Dataset, fit: (standard: Dataset) => Linear): Linear {
  const width = data.names.length;
  const scales = data.names.map((_, column) => scaleOf(data, column));
  const present = classCounts(data.labels, data.classes).flatMap((count, label) => (count > 0 ? [label] : []));
  const fitted = fit({
    ...data,
    values: data.values.map((value, at) => (value - scales[at % width]!.mean) * scales[at % width]!.factor),
    labels: data.labels.map((label) => present.indexOf(label)),
    classes: present.length,
  });

  const weights = new Array<number>(data.classes * width).fill(0);
  const intercepts = new Array<number>(data.classes).fill(impossible);
  present.forEach((label, index) => {
    intercepts[label] = fitted.intercepts[index]!;
    scales.forEach(({ mean, factor }, column) => {
      const weight = fitted.weights[index * width + column]! * factor;
      weights[label * width + column] = weight;
      intercepts[label]! -= weight * mean;
    });
  });
  return { ...fitted, weights, intercepts };
}

function scaleOf({ values, rows, names }: Features, column: number): { mean: number; factor: number } {
  // Welford's method gives a constant column a deviation of exactly 0.
  let mean = 0;
  let squares = 0;
  for (let row = 0; row < rows; row++) {
    const value = values[row * names.length + column]!;
    const offset = value - mean;
    mean += offset / (row + 1);
    squares += offset * (value - mean);
  }
  return { mean, factor: squares > 0 ? Math.sqrt((rows - 1) / squares) : 0 };
}

export function linearProbabilities({ link, weights, intercepts }: Linear, data: Features): Float64Array {
  const [width, classes] = [data.names.length, intercepts.length];
  const probabilities = new Float64Array(data.rows * classes);
  for (let row = 0; row < data.rows; row++) {
    for (let label = 0; label < classes; label++) {
      let score = intercepts[label]!;
      for (let column = 0; column < width; column++) {
        score += weights[label * width + column]! * data.values[row * width + column]!;
      }
      probabilities[row * classes + label] = link === 'softmax' ? score : logSigmoid(score);
    }
    softmax(probabilities, row * classes, classes);
  }
  return probabilities;
}

function logSigmoid(score: number): number {
  return Math.min(score, 0) - Math.log1p(Math.exp(-Math.abs(score)));
}

/** Turns `count` scores into probabilities in place, and returns the log of the sum of their exponentials. */
export function softmax(scores: Float64Array, start: number, count: number): number {
  const end = start + count;
  let highest = -Infinity;
  for (let at = start; at < end; at++) if (scores[at]! > highest) highest = scores[at]!;
  let sum = 0;
  for (let at = start; at < end; at++) {
    scores[at] = Math.exp(scores[at]! - highest);
    sum += scores[at]!;
  }
  for (let at = start; at < end; at++) scores[at]! /= sum;
  return highest + Math.log(sum);
}
