import { classCounts, type Dataset, type Features } from './dataset.ts';
import { minimise, type Objective } from './lbfgs.ts';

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

export interface LogisticSettings {
  /** λ in mean log loss + ½λ‖w‖². The intercepts go unpenalised. */
  regParam: number;
  maxIterations: number;
}

/** Multinomial logistic regression with an L2 penalty on standardised features: Spark ML's objective. */
export function fitLogistic(data: Dataset, { regParam, maxIterations }: LogisticSettings): Linear {
  return fitStandardised(data, (standard) => {
    const weightCount = standard.classes * standard.names.length;
    const start = new Float64Array(weightCount + standard.classes);
    start.set(classCounts(standard.labels, standard.classes).map(Math.log), weightCount);
    const best = [...minimise(penalisedLogLoss(standard, regParam), start, maxIterations)];
    return {
      kind: 'linear',
      link: 'softmax',
      weights: best.slice(0, weightCount),
      intercepts: best.slice(weightCount),
    };
  });
}

/** A point is the weights, class after class, and then the intercepts. */
function penalisedLogLoss(data: Dataset, regParam: number): Objective {
  const weightCount = data.classes * data.names.length;
  return (point, gradient) => {
    let loss = summedLogLoss(data, point, gradient.fill(0)) / data.rows;
    for (let at = 0; at < gradient.length; at++) gradient[at]! /= data.rows;
    for (let at = 0; at < weightCount; at++) {
      loss += (regParam / 2) * point[at]! ** 2;
      gradient[at]! += regParam * point[at]!;
    }
    return loss;
  };
}

function summedLogLoss(data: Dataset, point: Float64Array, gradient: Float64Array): number {
  const { values, labels, rows, classes } = data;
  const width = data.names.length;
  const scores = new Float64Array(classes);
  let loss = 0;
  for (let row = 0; row < rows; row++) {
    const first = row * width;
    for (let label = 0; label < classes; label++) {
      let score = point[classes * width + label]!;
      for (let column = 0; column < width; column++) score += point[label * width + column]! * values[first + column]!;
      scores[label] = score;
    }
    const actual = labels[row]!;
    const actualScore = scores[actual]!;
    loss += softmax(scores, 0, classes) - actualScore;
    scores[actual]! -= 1;
    for (let label = 0; label < classes; label++) {
      const error = scores[label]!;
      gradient[classes * width + label]! += error;
      for (let column = 0; column < width; column++)
        gradient[label * width + column]! += error * values[first + column]!;
    }
  }
  return loss;
}
