import { classCounts, type Dataset } from './dataset.ts';
import { minimise, type Objective } from './lbfgs.ts';
import { fitStandardised, softmax, type Linear } from './linear.ts';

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
