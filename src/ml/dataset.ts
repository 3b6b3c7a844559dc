import { seededRandom } from '../runtime/random.ts';

/** Named features for some rows. */
export interface Features {
  names: readonly string[];
  rows: number;
  /** Row after row. NaN is a missing value. */
  values: Float64Array;
}

export interface Dataset extends Features {
  /** Each row's class, from 0 to `classes` − 1. A class may have no rows. */
  labels: Uint8Array;
  classes: number;
}

/** Rows with a number to predict, and how much each row counts. */
export interface Targets extends Features {
  targets: Float64Array;
  weights: Float64Array;
}

export function featuresOf<Name extends string>(
  names: readonly Name[],
  records: readonly Record<Name, number | null>[],
): Features {
  const values = new Float64Array(records.length * names.length);
  records.forEach((record, row) => {
    names.forEach((name, column) => {
      values[row * names.length + column] = record[name] ?? NaN;
    });
  });
  return { names, rows: records.length, values };
}

export function columnOf(data: Features, name: string): Float64Array {
  return pickFeatures(data, [name]).values;
}

/** A copy with only these features, in this order. */
export function pickFeatures<Data extends Features>(data: Data, names: readonly string[]): Data {
  const values = new Float64Array(data.rows * names.length);
  names.forEach((name, column) => {
    const source = data.names.indexOf(name);
    if (source < 0) throw new Error(`The rows have no feature named ${name}`);
    for (let row = 0; row < data.rows; row++) {
      values[row * names.length + column] = data.values[row * data.names.length + source]!;
    }
  });
  return { ...data, names, values };
}

/** The feature values of these rows, in this order. */
export function valuesOfRows(data: Features, rows: readonly number[]): Float64Array {
  const width = data.names.length;
  const values = new Float64Array(rows.length * width);
  rows.forEach((row, index) => values.set(data.values.subarray(row * width, (row + 1) * width), index * width));
  return values;
}

export function pickRows(data: Dataset, rows: readonly number[]): Dataset {
  const values = valuesOfRows(data, rows);
  return { ...data, rows: rows.length, values, labels: Uint8Array.from(rows, (row) => data.labels[row]!) };
}

/** The numbers below `count` in a seeded random order (Fisher–Yates). */
export function shuffledRows(count: number, seed: number): number[] {
  const random = seededRandom(seed);
  const rows = Array.from({ length: count }, (_, row) => row);
  for (let last = count - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    [rows[last], rows[other]] = [rows[other]!, rows[last]!];
  }
  return rows;
}

export function classCounts(labels: Uint8Array, classes: number): number[] {
  const counts = new Array<number>(classes).fill(0);
  for (const label of labels) counts[label]!++;
  return counts;
}
