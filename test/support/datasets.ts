import type { Dataset } from '../../src/ml/dataset.ts';
import { seededRandom } from '../../src/runtime/random.ts';

export function datasetOf(rows: number[][], labels: number[], classes: number): Dataset {
  const names = rows[0]!.map((_, column) => `x${column}`);
  return { names, rows: rows.length, values: Float64Array.from(rows.flat()), labels: Uint8Array.from(labels), classes };
}

/** Eight features shaped like gold's, skewed and related, and four unequal classes that noise blurs at the edges. */
export function tierLikeDataset(count: number, seed = 1): Dataset {
  const random = seededRandom(seed);
  const normal = (): number => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const labels: number[] = [];
  const rows = Array.from({ length: count }, () => {
    const size = normal();
    const total = Math.exp(13 + 1.5 * size);
    const videos = Math.ceil(Math.exp(1.5 + 0.6 * size + 0.5 * normal()));
    const [week, month] = [40 * normal(), 25 * normal()];
    const standing = size + week / 200 + 0.25 * normal();
    labels.push([1.3, 0.7, -0.25].filter((cutoff) => standing < cutoff).length);
    return [
      total,
      total / videos,
      videos,
      Math.ceil(videos * random()),
      week,
      month,
      week - month,
      (total * random()) / 30,
    ];
  });
  return datasetOf(rows, labels, 4);
}
