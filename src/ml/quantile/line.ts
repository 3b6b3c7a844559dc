import type { Features, Targets } from '../dataset.ts';
import { minimise, type Objective } from '../lbfgs.ts';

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
export function fitLine({ names, rows, values, targets, weights }: Targets, quantile: number): Line {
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

export function lineValues({ weights, intercept }: Line, { rows, values }: Features): Float64Array {
  return Float64Array.from({ length: rows }, (_, row) =>
    weights.reduce((sum, weight, column) => sum + weight * values[row * weights.length + column]!, intercept),
  );
}
