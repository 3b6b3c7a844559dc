import fc from 'fast-check';
import { expect, test } from 'vitest';
import { reservoirPositions } from '../../src/pipelines/kpop/fetch/land.ts';
import { seededRandom } from '../../src/runtime/random.ts';

test('a sample has its size, or all rows, with no row twice', () => {
  const property = fc.property(fc.nat(200), fc.integer({ min: 1, max: 80 }), fc.integer(), (count, size, seed) => {
    const positions = reservoirPositions(count, size, seededRandom(seed));
    expect(new Set(positions).size).toBe(Math.min(size, count));
    expect(positions.every((position) => position >= 0 && position < count)).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});

test('every row has the same chance, across consecutive seeds', () => {
  const [count, size, draws] = [20, 5, 20_000];
  const picks = new Array<number>(count).fill(0);
  for (let seed = 0; seed < draws; seed++)
    for (const position of reservoirPositions(count, size, seededRandom(seed))) picks[position]!++;
  // Each row expects 5,000 picks, with a standard deviation of 61.
  for (const picked of picks) expect(Math.abs(picked - 5000)).toBeLessThan(4 * 61);
});
