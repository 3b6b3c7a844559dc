import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type DatedDataset, holdContest, nameOf } from '../../src/ml/backtest.ts';
import type { Candidate } from '../../src/ml/candidates.ts';
import { shuffledRows } from '../../src/ml/dataset.ts';
import { amongTopK, calibrationOf, classScores, precisionAtK } from '../../src/ml/metrics.ts';
import { chooseModel, paretoFront } from '../../src/ml/pareto.ts';
import { labelledDaysNeeded, planWalkForward } from '../../src/ml/walk-forward.ts';
import { seededRandom } from '../../src/runtime/random.ts';
import { datasetOf } from '../support/datasets.ts';

const range = (count: number) => Array.from({ length: count }, (_, at) => at);

describe('metrics', () => {
  test('F1 is weighted by the actual classes, and macro F1 counts a class that is only predicted', () => {
    // By class: 2·2/(3+2), 2·1/(2+2), 0 for class 2 (never predicted) and 0 for class 3 (never occurs).
    const scores = classScores(Uint8Array.of(0, 0, 0, 1, 1, 2), Uint8Array.of(0, 0, 1, 1, 3, 3));
    expect(scores.accuracy).toBe(0.5);
    expect(scores.f1).toBeCloseTo((3 * 0.8 + 2 * 0.5) / 6, 12);
    expect(scores.macro_f1).toBeCloseTo(1.3 / 4, 12);
  });

  test('precision is taken day by day, and ties share the last places', () => {
    // Day 1: one sure hit, and one place among three tied rows with one hit. Day 2 has a single row.
    const [days, scores] = [Int32Array.of(1, 1, 1, 1, 1, 2), Float64Array.of(9, 5, 5, 5, 1, 0)];
    expect(precisionAtK(2, days, scores, Uint8Array.of(1, 1, 0, 0, 1, 1))).toBeCloseTo(((1 + 1 / 3) / 2 + 1) / 2, 12);
    expect([...amongTopK(2, days, scores)]).toEqual([1, 0, 0, 0, 0, 1]);
    expect([...amongTopK(4, days, scores)]).toEqual([1, 1, 1, 1, 0, 1]);
  });

  test('calibration compares the chance given with what happened', () => {
    const result = calibrationOf(Float64Array.of(0, 0.1, 0.9, 1), Uint8Array.of(0, 0, 0, 1));
    expect(result.brier).toBeCloseTo((0.01 + 0.81) / 4, 12);
    expect(result.calibration_error).toBeCloseTo((0.05 + 0.45) / 2, 12);
    expect(result.calibration).toEqual([
      { from: 0, to: 0.2, rows: 2, predicted: 0.05, observed: 0 },
      { from: 0.8, to: 1, rows: 2, predicted: 0.95, observed: 0.5 },
    ]);
  });
});

describe('the Pareto front', () => {
  test('keeps trade-offs and equals, and drops what is beaten', () => {
    const best = { accuracy: 0.92, f1: 0.9, latency_ms: 15, feat_count: 8 };
    const fast = { accuracy: 0.85, f1: 0.83, latency_ms: 5, feat_count: 8 };
    const small = { accuracy: 0.5, f1: 0.5, latency_ms: 20, feat_count: 3 };
    expect(paretoFront([best, { ...best, latency_ms: 16 }, fast, { ...fast }, small])).toEqual([
      best,
      fast,
      fast,
      small,
    ]);
  });

  test('the choice ignores the clock and is always on the front', () => {
    const [score, time] = [fc.constantFrom(0.5, 1), fc.integer({ min: 1, max: 9 })];
    const model = fc.record({
      accuracy: score,
      f1: score,
      feat_count: fc.constantFrom(3, 8),
      latency_ms: time,
      again: time,
      work: time,
    });
    const property = fc.property(fc.array(model, { minLength: 1 }), (results) => {
      const work = results.map((result) => result.work);
      const { chosen, settled } = chooseModel(results, work);
      const retimed = results.map((result) => ({ ...result, latency_ms: result.again }));
      expect(chooseModel(retimed, work).chosen).toBe(chosen);
      expect(paretoFront(settled)).toContain(settled[chosen]);
    });
    fc.assert(property, { seed: 3 });
  });
});

describe('walking forward', () => {
  test('no label reaches into a later test, and the final period comes last', () => {
    const days = fc.uniqueArray(fc.nat(200), { minLength: 70, maxLength: 150 }).map((set) => set.sort((a, b) => a - b));
    const property = fc.property(days, fc.integer({ min: 1, max: 14 }), (labelled, horizon) => {
      const { folds, final } = planWalkForward(labelled, horizon)!;
      for (const fold of [...folds, final]) expect(fold.trainUntil + horizon).toBeLessThan(fold.testFrom);
      folds.slice(1).forEach((fold, previous) => expect(fold.testFrom).toBeGreaterThan(folds[previous]!.testUntil));
      expect(folds.at(-1)!.testUntil + horizon).toBeLessThan(final.testFrom);
      expect(final.testUntil).toBe(labelled.at(-1));
    });
    fc.assert(property, { seed: 5 });
  });

  test.each([1, 7, 30])('the days said to be needed for a horizon of %i are exactly enough', (horizon) => {
    const needed = labelledDaysNeeded(horizon);
    expect(planWalkForward(range(needed - 1), horizon)).toBeUndefined();
    for (const extra of range(40)) expect(planWalkForward(range(needed + extra), horizon)).toBeDefined();
  });
});

describe('the backtest', () => {
  const features = ['x0', 'x1', 'x2'];
  const candidates: Candidate[] = [
    { name: 'line', features, scale: 'raw', learner: { model_type: 'logreg', reg_param: 0.01, max_iter: 120 } },
    { name: 'trees', features, scale: 'raw', learner: { model_type: 'random_forest', num_trees: 15, max_depth: 12 } },
  ];
  const plan = planWalkForward(range(80), 7)!;
  const run = (history: DatedDataset) => holdContest(candidates, history, plan, { seed: 42, threads: 1 });

  /** 30 rows a day. The next amount follows from the last one (x1) and from a signal (x2) that no baseline sees. */
  function makeHistory(): DatedDataset {
    const random = seededRandom(9);
    const classOf = (amount: number) => [0.9, 0.75, 0.4].filter((cutoff) => amount < cutoff).length;
    const rows = range(2400)
      .map(() => [random(), random()])
      .map(([last, signal]) => [classOf(last!) + 1, last!, signal!]);
    const outcomes = Float64Array.from(rows, ([, last, signal]) => last! + 0.6 * (signal! - 0.5));
    const days = Int32Array.from(rows, (_, row) => Math.floor(row / 30));
    const rules = [{ name: 'same-as-last-period', lastClass: 'x0', lastAmount: 'x1' }];
    return { ...datasetOf(rows, [...outcomes].map(classOf), 4), days, outcomes, rules };
  }

  test('finds a real signal, and chooses without the final period', async () => {
    const history = makeHistory();
    const honest = await run(history);
    expect(nameOf(honest.selected)).toBe('trees');
    expect(honest.results[1]!.f1).toBeGreaterThan(honest.baselines[0]!.f1 + 0.2);

    // Now persistence is perfect in the final period, which must not sway the choice.
    const labels = history.labels.map((label, row) =>
      history.days[row]! >= plan.final.testFrom ? history.values[row * 3]! - 1 : label,
    );
    const rigged = await run({ ...history, labels });
    expect(rigged.baselines[0]).toMatchObject({ model: 'same-as-last-period', accuracy: 1, f1: 1 });
    expect(rigged.results.map((result) => result.validation)).toEqual(
      honest.results.map((result) => result.validation),
    );
    expect(nameOf(rigged.selected)).toBe('trees');
  });

  test.each([1, 2, 3])('shuffled labels do not beat the baselines (shuffle %i)', async (seed) => {
    const history = makeHistory();
    const labels = Uint8Array.from(shuffledRows(history.rows, seed), (row) => history.labels[row]!);
    const { results, baselines, selected } = await run({ ...history, labels });
    expect(baselines.map(({ model }) => model)).toContain(nameOf(selected));
    // Twice the standard error of a score on the 480 final rows.
    const chance = 0.045;
    for (const metric of ['accuracy', 'f1'] as const) {
      const bar = Math.max(...baselines.map((baseline) => baseline[metric]));
      for (const result of results) expect(result[metric]).toBeLessThan(bar + chance);
    }
  });
});
