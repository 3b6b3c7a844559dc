import { describe, expect, test } from 'vitest';
import { featuresOf } from '../../src/ml/dataset.ts';
import { fitRegressor, predictAmounts, type QuantileLearner } from '../../src/ml/quantile/regressor.ts';
import { fitSpreads, isWithin, rangeOf } from '../../src/ml/ranges.ts';
import { leadByWeeks } from '../../src/ml/walk-forward.ts';
import { seededRandom } from '../../src/runtime/random.ts';

describe('quantile regression', () => {
  const learners: QuantileLearner[] = [
    { model_type: 'linear_quantile', quantile: 0.8, max_rows: 2000 },
    { model_type: 'quantile_boosting', quantile: 0.8, max_rows: 2000, num_trees: 60, max_depth: 2, learning_rate: 0.2 },
  ];

  test.each(learners)('$model_type finds a known quantile, from a sample of the rows', (learner) => {
    const random = seededRandom(1);
    const rows = Array.from({ length: 4000 }, () => ({ guess: 10 ** (3 + 2 * random()), age: 20 * random() }));
    const typical = rows.map(({ guess, age }) => guess / Math.sqrt(1 + age));
    const amounts = typical.map((amount) => amount * (0.5 + random()));
    const data = featuresOf(['guess', 'age'], rows);
    const model = fitRegressor(learner, { features: data.names, estimate: 'guess', relative: [] }, data, amounts, 1);
    // The noise is uniform from 0.5 to 1.5, so its 80th percentile is 1.3.
    const errors = predictAmounts(model, data).map((amount, row) => Math.abs(amount / typical[row]! / 1.3 - 1));
    expect(errors.sort()[2000]).toBeLessThan(0.04);
  });
});

test('ranges hold four in five new outcomes, also of small counts that are often zero', () => {
  const random = seededRandom(2);
  const draw = (expected: number) => ({
    expected,
    actual: expected === 0 ? Math.floor(30 * random() ** 6) : expected * Math.exp(random() - random() + 0.2),
  });
  const sample = () => [0, 5000].flatMap((expected) => Array.from({ length: 3000 }, () => draw(expected)));
  const spreads = fitSpreads([...sample(), draw(7)], ({ expected }) => [String(expected)]);
  expect(Object.keys(spreads)).toEqual(['0', '5000']);
  for (const expected of [0, 5000]) {
    const fresh = sample().filter((row) => row.expected === expected);
    const held = fresh.filter(({ actual }) => isWithin(actual, rangeOf(expected, spreads[expected]!)));
    expect(Math.abs(held.length / fresh.length - 0.8)).toBeLessThan(0.03);
  }
});

describe('a lead over whole weeks', () => {
  const leadOf = (weekly: number[], days = 7 * weekly.length) =>
    leadByWeeks(
      new Map(Array.from({ length: days }, (_, day) => [day, [1, weekly[Math.floor(day / 7)]!]])),
      ([count, total]) => total! / count!,
    );

  test("has Student's interval, and none from one week", () => {
    // The mean is 3 and its standard error √0.5. With four degrees of freedom, t is 2.132.
    const lead = leadOf([1, 2, 3, 4, 5]);
    expect(lead).toMatchObject({ estimate: 3, weeks: 5, is_better: true });
    expect(Math.abs(lead.low! - (3 - 2.132 * Math.SQRT1_2))).toBeLessThan(0.1);
    expect(leadOf([5, 5], 10)).toMatchObject({ weeks: 1, low: null, is_better: false });
  });

  test('is called better about once in twenty times when there is none, even from three weeks', () => {
    const random = seededRandom(3);
    const noise = () => random() + random() - random() - random();
    const claims = Array.from({ length: 120 }, () => leadOf([noise(), noise(), noise()])).filter(
      (lead) => lead.is_better,
    );
    expect(claims.length).toBeLessThan(13);
  });
});
