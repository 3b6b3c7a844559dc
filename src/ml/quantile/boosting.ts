import type { Features, Targets } from '../dataset.ts';
import { binFeatures, maxBins, type Binned } from '../forest/bins.ts';
import { addLeafShares, treeBuilder, type Tree } from '../forest/tree.ts';
import { weightedQuantile } from './quantile.ts';

/** Trees whose leaves hold one number each. Their sum is the prediction. */
export interface Boosted {
  kind: 'boosted';
  trees: Tree[];
}

export interface BoostingSettings {
  quantile: number;
  trees: number;
  maxDepth: number;
  learningRate: number;
}

interface Split {
  feature: number;
  /** The last bin that goes left. */
  bin: number;
}

const minLeafRows = 30;

/**
 * Gradient boosting with the pinball loss (Friedman, "Greedy Function Approximation", 2001): a tree is grown on the
 * side that each error falls on, and each leaf then moves its rows towards the quantile of their errors.
 */
export function fitBoosting(data: Targets, { quantile, trees, maxDepth, learningRate }: BoostingSettings): Boosted {
  const binned = binFeatures(data);
  const residuals = data.targets.slice();
  const everyRow = [...residuals.keys()];

  const growTree = (depthLimit: number, rate: number): Tree => {
    const slopes = residuals.map((residual, row) => data.weights[row]! * (residual > 0 ? quantile : quantile - 1));
    const tree = treeBuilder();
    const grow = (node: number, rows: number[], depth: number): void => {
      const split = depth < depthLimit ? bestSplit(binned, slopes, data.weights, rows) : undefined;
      if (!split) {
        const step = Math.fround(rate * weightedQuantile(residuals, data.weights, rows, quantile));
        for (const row of rows) residuals[row]! -= step;
        return tree.valueLeaf(node, step);
      }
      const left = tree.split(node, split.feature, binned.cuts[split.feature]![split.bin]!);
      const sides: [number[], number[]] = [[], []];
      for (const row of rows) sides[binned.bins[split.feature * data.rows + row]! > split.bin ? 1 : 0].push(row);
      sides.forEach((side, offset) => grow(left + offset, side, depth + 1));
    };
    grow(0, everyRow, 0);
    return tree.finish();
  };

  // The first tree is a single leaf: the quantile of all rows.
  const start = growTree(0, 1);
  return { kind: 'boosted', trees: [start, ...Array.from({ length: trees }, () => growTree(maxDepth, learningRate))] };
}

/** The cut that most lowers the weighted squared error of the slopes, if any does. */
function bestSplit(binned: Binned, slopes: Float64Array, weights: Float64Array, rows: number[]): Split | undefined {
  if (rows.length < 2 * minLeafRows) return undefined;
  let [slope, weight] = [0, 0];
  for (const row of rows) {
    slope += slopes[row]!;
    weight += weights[row]!;
  }
  let best: Split | undefined;
  let bestScore = (slope ** 2 / weight) * (1 + 1e-9);
  const histogram = new Float64Array(3 * maxBins);
  binned.cuts.forEach((cuts, feature) => {
    const column = binned.bins.subarray(feature * slopes.length);
    histogram.fill(0);
    for (const row of rows) {
      const at = 3 * column[row]!;
      histogram[at]! += slopes[row]!;
      histogram[at + 1]! += weights[row]!;
      histogram[at + 2]!++;
    }
    let [leftSlope, leftWeight, leftRows] = [0, 0, 0];
    for (let bin = 0; bin < cuts.length; bin++) {
      leftSlope += histogram[3 * bin]!;
      leftWeight += histogram[3 * bin + 1]!;
      leftRows += histogram[3 * bin + 2]!;
      if (leftRows < minLeafRows || rows.length - leftRows < minLeafRows) continue;
      const score = leftSlope ** 2 / leftWeight + (slope - leftSlope) ** 2 / (weight - leftWeight);
      if (score > bestScore) [bestScore, best] = [score, { feature, bin }];
    }
  });
  return best;
}

export function boostedValues({ trees }: Boosted, data: Features): Float64Array {
  const values = new Float32Array(data.values);
  const sums = new Float64Array(data.rows);
  for (const tree of trees) addLeafShares(tree, values, data.names.length, sums);
  return sums;
}
