import type { Features } from '../dataset.ts';

/** The `feature` of a node that does not split. */
export const leaf = -1;

/** Nodes by number; the root is 0. Values are compared in single precision, as scikit-learn and ONNX do. */
export interface Tree {
  feature: Int32Array;
  /** A value up to the threshold goes left. */
  threshold: Float32Array;
  /** A split's left child, which the right one follows; for a leaf, where its class shares start in `shares`. */
  next: Int32Array;
  shares: Float32Array;
}

export interface TreeBuilder {
  /** Makes a node a split and returns its left child. Both children must be made a split or a leaf in turn. */
  split(node: number, feature: number, threshold: number): number;
  leaf(node: number, classWeights: Iterable<number>): void;
  /** A leaf of a regression tree, whose one "share" is its value. */
  valueLeaf(node: number, value: number): void;
  finish(): Tree;
}

export function treeBuilder(): TreeBuilder {
  const [features, thresholds, next] = [[leaf], [0], [0]];
  const shares: number[] = [];
  return {
    split(node, feature, threshold) {
      features[node] = feature;
      thresholds[node] = threshold;
      next[node] = features.length;
      features.push(leaf, leaf);
      thresholds.push(0, 0);
      next.push(0, 0);
      return next[node];
    },
    leaf(node, classWeights) {
      next[node] = shares.length;
      let total = 0;
      for (const weight of classWeights) total += weight;
      for (const weight of classWeights) shares.push(weight / total);
    },
    valueLeaf(node, value) {
      next[node] = shares.length;
      shares.push(value);
    },
    finish: () => ({
      feature: new Int32Array(features),
      threshold: new Float32Array(thresholds),
      next: new Int32Array(next),
      shares: new Float32Array(shares),
    }),
  };
}

/** Adds to `sums` the class shares of the leaf that each row reaches. */
export function addLeafShares(tree: Tree, values: Float32Array, width: number, sums: Float64Array): void {
  const { feature, threshold, next, shares } = tree;
  const rows = values.length / width;
  const classes = sums.length / rows;
  for (let row = 0; row < rows; row++) {
    let node = 0;
    for (let column = feature[0]!; column !== leaf; column = feature[node]!) {
      node = next[node]! + Number(values[row * width + column]! > threshold[node]!);
    }
    for (let label = 0; label < classes; label++) sums[row * classes + label]! += shares[next[node]! + label]!;
  }
}

export interface Forest {
  kind: 'forest';
  classes: number;
  trees: Tree[];
}

/** The mean of the trees' class shares. */
export function forestProbabilities({ trees, classes }: Forest, data: Features): Float64Array {
  const values = new Float32Array(data.values);
  const sums = new Float64Array(data.rows * classes);
  for (const tree of trees) addLeafShares(tree, values, data.names.length, sums);
  return sums.map((sum) => sum / trees.length);
}
