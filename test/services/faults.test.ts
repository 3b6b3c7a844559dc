import { expect, test } from 'vitest';
import { differences } from '../faults/contents.ts';
import { type Fault, runFaults } from '../faults/harness.ts';
import { kinds } from '../faults/kinds.ts';
import { scenarios } from '../faults/scenarios.ts';

/** One fault of each kind in each place. `npm run test:faults` runs them all. */
function slice(faults: Fault[]) {
  return [...new Map(faults.map((fault) => [`${fault.kind.name} ${fault.course.place}`, fault])).values()];
}

test('no kind of fault loses or doubles a row, on disk or on S3', async () => {
  const chosen = scenarios.filter(({ name }) => ['run', 'review', 'parts'].includes(name));
  const results = await runFaults({ seeds: [1], scenarios: chosen, choose: slice });
  expect(results.flatMap(({ name, problems }) => problems.map((problem) => `${name}: ${problem}`))).toEqual([]);
  expect(new Set(results.map(({ kind }) => kind))).toEqual(new Set(kinds));
  expect(results.filter(({ struck }) => struck).length).toBeGreaterThan(kinds.length);
});

test('the comparison sees a lost row, a doubled row and a missing table', () => {
  const expected = new Map(Object.entries({ one: ['a', 'b'], two: ['c'] }));
  expect(differences(expected, new Map([['one', ['a', 'a']]]))).toEqual([
    'one: 1 lost, such as b',
    'one: 1 extra, such as a',
    'two: 1 lost, such as c',
  ]);
});
