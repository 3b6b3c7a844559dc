import type { Features, Targets } from '../dataset.ts';
import { binFeatures, type Binned, maxBins } from '../forest/grow.ts';
import { addLeafShares, type Tree, treeBuilder } from '../forest/tree.ts';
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
  const everyRow = Int32Array.from(residuals.keys());

  const growTree = (depthLimit: number, rate: number): Tree => {
    const slopes = residuals.map((residual, row) => data.weights[row]! * (residual > 0 ? quantile : quantile - 1));
    const tree = treeBuilder();
    const grow = (node: number, rows: Int32Array, depth: number): void => {
      const split = depth < depthLimit ? bestSplit(binned, slopes, data.weights, rows) : undefined;
      if (!split) {
        const step = Math.fround(rate * weightedQuantile(residuals, data.weights, rows, quantile));
        for (let at = 0; at < rows.length; at++) residuals[rows[at]!]! -= step;
        return tree.valueLeaf(node, step);
      }
      const left = tree.split(node, split.feature, binned.cuts[split.feature]![split.bin]!);
      const middle = partition(rows, binned.bins.subarray(split.feature * data.rows), split.bin);
      grow(left, rows.subarray(0, middle), depth + 1);
      grow(left + 1, rows.subarray(middle), depth + 1);
    };
    grow(0, everyRow.slice(), 0);
    return tree.finish();
  };

  // The first tree is a single leaf: the quantile of all rows.
  const start = growTree(0, 1);
  return { kind: 'boosted', trees: [start, ...Array.from({ length: trees }, () => growTree(maxDepth, learningRate))] };
}

/** Moves the rows that go left to the front, each side in its order, and returns where the others start. */
function partition(rows: Int32Array, bins: Uint8Array, lastLeft: number): number {
  const right = new Int32Array(rows.length);
  let [leftCount, rightCount] = [0, 0];
  for (let at = 0; at < rows.length; at++) {
    if (bins[rows[at]!]! > lastLeft) right[rightCount++] = rows[at]!;
    else rows[leftCount++] = rows[at]!;
  }
  rows.set(right.subarray(0, rightCount), leftCount);
  return leftCount;
}

/** The cut that most lowers the weighted squared error of the slopes, if any does. */
function bestSplit(binned: Binned, slopes: Float64Array, weights: Float64Array, rows: Int32Array): Split | undefined {
  if (rows.length < 2 * minLeafRows) return undefined;
  let [slope, weight] = [0, 0];
  for (let at = 0; at < rows.length; at++) {
    slope += slopes[rows[at]!]!;
    weight += weights[rows[at]!]!;
  }
  let best: Split | undefined;
  let bestScore = (slope ** 2 / weight) * (1 + 1e-9);
  const histogram = new Float64Array(3 * maxBins);
  binned.cuts.forEach((cuts, feature) => {
    const column = binned.bins.subarray(feature * slopes.length);
    histogram.fill(0);
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index]!;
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
      if (score > bestScore) {
        bestScore = score;
        best = { feature, bin };
      }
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
