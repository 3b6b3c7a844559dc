import { setImmediate } from 'node:timers/promises';
import type { Matrix } from 'ml-matrix';
import { type Dataset, pickRows, shuffledRows } from './dataset.ts';
import { fitForest } from './forest/forest.ts';
import { type Forest, type Tree, treeBuilder } from './forest/tree.ts';
import { fitLogistic, fitStandardised, type Linear } from './linear.ts';
import { type Inputs, type Model, prepare } from './model.ts';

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

// ml-random-forest and ml-logistic-regression do the fitting here. What they learn is copied into this project's own
// model types, so that it is saved, served and timed as every other candidate is.

/** A node of an ml-cart tree. */
interface CartNode {
  left?: CartNode;
  right?: CartNode;
  splitColumn: number;
  splitValue: number;
  distribution: Matrix;
}

export interface LibraryForestSettings {
  trees: number;
  maxDepth: number;
  seed: number;
}

async function fitLibraryForest(data: Dataset, settings: LibraryForestSettings): Promise<Forest> {
  const { RandomForestClassifier } = await import('ml-random-forest');
  const forest = new RandomForestClassifier({
    nEstimators: settings.trees,
    treeOptions: { maxDepth: settings.maxDepth },
    seed: settings.seed,
    // The library draws features once for a whole tree, so each tree needs more of them than √features.
    maxFeatures: Math.ceil(data.names.length / 2),
    replacement: false,
    noOOB: true,
  });
  forest.train(rowsOf({ ...data, values: data.values.map(Math.fround) }), [...data.labels]);
  const { estimators, indexes } = forest as unknown as { estimators: { root: CartNode }[]; indexes: number[][] };
  const trees = estimators.map(({ root }, index) => copyTree(root, indexes[index]!, data.classes));
  return { kind: 'forest', classes: data.classes, trees };
}

/** Each leaf casts one whole vote, as in the library, whose own `predictProbability` drops the first tree's. */
function copyTree(root: CartNode, features: number[], classes: number): Tree {
  const tree = treeBuilder();
  const copy = ({ left, right, splitColumn, splitValue, distribution }: CartNode, node: number): void => {
    if (left && right) {
      const child = tree.split(node, features[splitColumn]!, floatBelow(splitValue));
      copy(left, child);
      copy(right, child + 1);
    } else {
      const votes = new Array<number>(classes).fill(0);
      votes[distribution.maxRowIndex(0)[1]] = 1;
      tree.leaf(node, votes);
    }
  };
  copy(root, 0);
  return tree.finish();
}

/** The largest single-precision number below a value: the library tests `<` where our trees test `≤`. */
function floatBelow(value: number): number {
  const float = Float32Array.of(value);
  if (float[0]! < value) return float[0]!;
  if (float[0] === 0) return -(2 ** -149);
  new Int32Array(float.buffer)[0]! -= Math.sign(value);
  return float[0]!;
}

async function fitLibraryLogistic(data: Dataset, steps: number): Promise<Linear> {
  const { default: LogisticRegression } = await import('ml-logistic-regression');
  const { Matrix } = await import('ml-matrix');
  return fitStandardised(data, (standard) => {
    // The library sums its gradient over the rows, and has no intercept unless a column of ones gives it one.
    const regression = new LogisticRegression({ numSteps: steps, learningRate: 1 / standard.rows });
    regression.train(new Matrix(rowsOf(standard).map((row) => [1, ...row])), Matrix.columnVector([...standard.labels]));
    // Each of its classifiers scores "not this class".
    const fitted = regression.classifiers.map(({ weights }) => weights.to1DArray().map((weight) => -weight));
    return {
      kind: 'linear',
      link: 'one-vs-rest',
      weights: fitted.flatMap((weights) => weights.slice(1)),
      intercepts: fitted.map((weights) => weights[0]!),
    };
  });
}

function rowsOf({ values, rows, names }: Dataset): number[][] {
  return Array.from({ length: rows }, (_, row) => [...values.subarray(row * names.length, (row + 1) * names.length)]);
}
