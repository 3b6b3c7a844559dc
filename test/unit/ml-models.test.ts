import fc from 'fast-check';
import { RandomForestClassifier } from 'ml-random-forest';
import { describe, expect, test } from 'vitest';
import { fit, type Learner } from '../../src/ml/candidates.ts';
import { type Dataset, pickRows } from '../../src/ml/dataset.ts';
import { fitForest } from '../../src/ml/forest/forest.ts';
import { binFeatures } from '../../src/ml/forest/grow.ts';
import { splitRows } from '../../src/ml/holdout.ts';
import { classScores } from '../../src/ml/metrics.ts';
import { groupEffects, type Model, predict } from '../../src/ml/model.ts';
import { datasetOf, tierLikeDataset } from '../support/datasets.ts';

const logistic = (reg_param: number): Learner => ({ model_type: 'logreg', reg_param, max_iter: 120 });
const forest: Learner = { model_type: 'random_forest', num_trees: 20, max_depth: 12 };
const libraryForest: Learner = { model_type: 'ml-random-forest', num_trees: 5, max_depth: 4, max_rows: 100 };
const libraryLogistic: Learner = { model_type: 'ml-logistic-regression', steps: 100, max_rows: 300 };

function train(learner: Learner, data: Dataset, scale: 'raw' | 'log' = 'raw'): Promise<Model> {
  return fit({ name: 'model', learner, features: data.names, scale }, data, { seed: 42, threads: 1 });
}

function rowsOf({ values, rows, names }: Dataset): number[][] {
  return Array.from({ length: rows }, (_, row) => [...values.subarray(row * names.length, (row + 1) * names.length)]);
}

describe('logistic regression', () => {
  test('with no penalty, gives each of two groups its own class shares', async () => {
    const data = datasetOf([[5], [5], [5], [5], [9], [9], [9], [9], [9]], [0, 0, 1, 2, 0, 1, 1, 1, 2], 3);
    const { probabilities } = predict(await train(logistic(0), data), datasetOf([[5], [9]], [0, 0], 3));
    [0.5, 0.25, 0.25, 0.2, 0.6, 0.2].forEach((share, at) => expect(probabilities[at]).toBeCloseTo(share, 4));
  });

  test('penalises standardised weights, so the unit of a feature does not matter', async () => {
    // The points are ±1/√2 once standardised and the weights ±w, so at the minimum (1 − p)/√2 = λw.
    for (const unit of [1, 1e9]) {
      const data = datasetOf([[3 * unit], [7 * unit]], [0, 1], 2);
      const p = predict(await train(logistic(0.1), data), data).probabilities[0]!;
      const w = Math.log(p / (1 - p)) / Math.SQRT2;
      expect((1 - p) / Math.SQRT2).toBeCloseTo(0.1 * w, 5);
    }
  });

  test('leaves the intercepts unpenalised', async () => {
    const data = datasetOf([[1], [2], [3], [4]], [0, 1, 1, 1], 2);
    expect(predict(await train(logistic(1e4), data), data).probabilities[0]).toBeCloseTo(0.25, 3);
  });
});

describe('random forest', () => {
  test('is the same for any number of threads, and differs by seed', async () => {
    const data = tierLikeDataset(12_000);
    const grow = (threads: number, seed: number) => fitForest(data, { trees: 100, maxDepth: 4, seed, threads });
    const alone = JSON.stringify(await grow(1, 42));
    expect(JSON.stringify(await grow(3, 42)) === alone).toBe(true);
    expect(JSON.stringify(await grow(1, 43)) === alone).toBe(false);
  });

  test('learns an interaction that no line separates, but not at depth 1', async () => {
    const rows = Array.from({ length: 400 }, (_, at) => [at % 20, Math.floor(at / 20)]);
    const labels = rows.map(([x, y]) => Number(x! < 10 !== y! < 10));
    const split = splitRows(rows.length, 1);
    const [known, unseen] = [split.train, split.test].map((picked) => pickRows(datasetOf(rows, labels, 2), picked));
    const accuracy = async (max_depth: number) =>
      classScores(unseen.labels, predict(await train({ ...forest, max_depth }, known), unseen).labels).accuracy;
    expect(await accuracy(12)).toBeGreaterThan(0.95);
    expect(await accuracy(1)).toBeLessThan(0.7);
  });

  test('bins keep the order of values, and part all of them when there are few', () => {
    const values = fc.oneof(fc.float({ noNaN: true, noDefaultInfinity: true }), fc.integer({ min: -2, max: 2 }));
    const property = fc.property(fc.array(values, { minLength: 1, maxLength: 700, size: 'max' }), (column) => {
      const data = datasetOf(
        column.map((value) => [value]),
        [],
        2,
      );
      const { bins, cuts } = binFeatures(data);
      expect([...bins]).toEqual(column.map((value) => cuts[0]!.filter((cut) => value > cut).length));
      expect(new Set(bins).size).toBe(Math.min(256, new Set(column).size));
    });
    fc.assert(property, { seed: 7, numRuns: 30 });
  });
});

describe('the ml.js candidates', () => {
  test("our copy of ml-random-forest's trees casts the library's votes, every one of them", async () => {
    const data = tierLikeDataset(100);
    const options = { nEstimators: 5, treeOptions: { maxDepth: 4 }, maxFeatures: 4, replacement: false, noOOB: true };
    const library = new RandomForestClassifier({ ...options, seed: 42 });
    const single = (rows: Dataset) => rowsOf(rows).map((row) => row.map(Math.fround));
    library.train(single(data), [...data.labels]);

    const unseen = tierLikeDataset(200, 2);
    const votes = library.predictionValues(single(unseen)).to2DArray();
    const shares = votes.flatMap((row) => [0, 1, 2, 3].map((label) => row.filter((vote) => vote === label).length / 5));
    expect([...predict(await train(libraryForest, data), unseen).probabilities]).toEqual(shares);
  });

  test('ml-logistic-regression learns far more than the commonest class', async () => {
    const unseen = tierLikeDataset(500, 2);
    const { labels } = predict(await train(libraryLogistic, tierLikeDataset(2000), 'log'), unseen);
    expect(classScores(unseen.labels, labels).accuracy).toBeGreaterThan(0.6);
  });
});

test.each([logistic(0.01), forest, libraryForest, libraryLogistic])(
  '$model_type copes with a constant feature, missing values, absent classes and a single class',
  async (learner) => {
    const rows = Array.from({ length: 40 }, (_, at) => [0.1, at, at % 3 ? at * 1e9 : NaN]);
    const labels = rows.map((_, at) => (at < 20 ? 1 : 3));
    const data = datasetOf(rows, labels, 4);
    const predicted = predict(await train(learner, data), data);
    expect(classScores(data.labels, predicted.labels).accuracy).toBeGreaterThanOrEqual(0.9);
    for (let row = 0; row < data.rows; row++) {
      const [first, second, third, fourth] = predicted.probabilities.subarray(row * 4);
      expect([first, third]).toEqual([0, 0]);
      expect(second! + fourth!).toBeCloseTo(1, 6);
    }
    const single = await train(learner, datasetOf(rows, labels.fill(2), 4));
    expect([...predict(single, data).probabilities.subarray(0, 4)]).toEqual([0, 0, 1, 0]);
  },
);

test('for a sum, the effect of a group is its distance from the mean', () => {
  const data = datasetOf([[1, 10, 7], [2, 20, 8], [6, 0, 9]], [], 2); // prettier-ignore
  const sumOfFirstTwo = ({ values }: { values: Float64Array }) =>
    Float64Array.from([0, 3, 6], (at) => values[at]! + values[at + 1]!);
  const effects = groupEffects(data, [['x0'], ['x1'], ['x2']], sumOfFirstTwo).flat();
  [-2, 0, 0, -1, 10, 0, 3, -10, 0].forEach((effect, at) => expect(effects[at]).toBeCloseTo(effect, 9));
});
