import type { Random } from '../../../runtime/random.ts';

/**
 * The positions, in order, of a uniform sample of `size` from `count` rows.
 * Algorithm R, from Vitter, "Random Sampling with a Reservoir", ACM TOMS 11(1), 1985.
 */
export function reservoirPositions(count: number, size: number, random: Random): number[] {
  const reservoir = Array.from({ length: Math.min(size, count) }, (_, position) => position);
  for (let position = size; position < count; position++) {
    const slot = Math.floor(random() * (position + 1));
    if (slot < size) reservoir[slot] = position;
  }
  return reservoir.sort((a, b) => a - b);
}
