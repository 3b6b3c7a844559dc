export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export interface ClassScores {
  accuracy: number;
  /** Each class's F1, weighted by its share of the actual labels. */
  f1: number;
  /** The plain mean of F1 over the classes that occur or are predicted. */
  macro_f1: number;
}

export interface CalibrationBin {
  from: number;
  to: number;
  rows: number;
  /** The mean probability given, and how often the event then happened. */
  predicted: number;
  observed: number;
}

export interface Calibration {
  /** The mean squared error of the probability. */
  brier: number;
  /** The gap between `predicted` and `observed`, averaged over the bins by their rows. */
  calibration_error: number;
  calibration: CalibrationBin[];
}

const calibrationBins = 5;

export function classScores(actual: Uint8Array, predicted: Uint8Array): ClassScores {
  const classes = [...new Set([...actual, ...predicted])];
  let [hits, weighted, plain] = [0, 0, 0];
  for (const label of classes.sort((a, b) => a - b)) {
    let [occurs, predictedCount, right] = [0, 0, 0];
    for (let row = 0; row < actual.length; row++) {
      if (actual[row] === label) occurs++;
      if (predicted[row] === label) predictedCount++;
      if (actual[row] === label && predicted[row] === label) right++;
    }
    const f1 = (2 * right) / (occurs + predictedCount);
    hits += right;
    weighted += f1 * occurs;
    plain += f1;
  }
  return { accuracy: hits / actual.length, f1: weighted / actual.length, macro_f1: plain / classes.length };
}

/**
 * The share of each group's `k` highest-scored rows that are hits, averaged over the groups. Rows tied for the last
 * places count by their mean, so that the order of the rows cannot help.
 */
export function precisionAtK(k: number, groups: Int32Array, scores: Float64Array, hits: Uint8Array): number {
  const precisions = rowsByGroup(groups).map((rows) => {
    const places = Math.min(k, rows.length);
    const lastScore = rows.map((row) => scores[row]!).sort((a, b) => b - a)[places - 1]!;
    const above = rows.filter((row) => scores[row]! > lastScore).map((row) => hits[row]!);
    const tied = rows.filter((row) => scores[row] === lastScore).map((row) => hits[row]!);
    return (sum(above) + (places - above.length) * mean(tied)) / places;
  });
  return mean(precisions);
}

/** Marks each group's `k` largest amounts. Amounts tied across the cut are all left out, such as many zeros. */
export function amongTopK(k: number, groups: Int32Array, amounts: Float64Array): Uint8Array {
  const marks = new Uint8Array(amounts.length);
  for (const rows of rowsByGroup(groups)) {
    const firstOut = rows.map((row) => amounts[row]!).sort((a, b) => b - a)[k] ?? -Infinity;
    for (const row of rows) marks[row] = Number(amounts[row]! > firstOut);
  }
  return marks;
}

function rowsByGroup(groups: Int32Array): number[][] {
  const found = new Map<number, number[]>();
  groups.forEach((group, row) => {
    if (!found.has(group)) found.set(group, []);
    found.get(group)!.push(row);
  });
  return [...found.values()];
}

export function calibrationOf(chances: Float64Array, happened: Uint8Array): Calibration {
  const rowsByBin = Array.from({ length: calibrationBins }, (): number[] => []);
  chances.forEach((chance, row) => {
    rowsByBin[Math.min(Math.floor(chance * calibrationBins), calibrationBins - 1)]!.push(row);
  });
  const calibration = rowsByBin
    .map((rows, bin) => ({
      from: bin / calibrationBins,
      to: (bin + 1) / calibrationBins,
      rows: rows.length,
      predicted: mean(rows.map((row) => chances[row]!)),
      observed: mean(rows.map((row) => happened[row]!)),
    }))
    .filter((bin) => bin.rows > 0);
  return {
    brier: mean([...chances].map((chance, row) => (chance - happened[row]!) ** 2)),
    calibration_error:
      sum(calibration.map((bin) => bin.rows * Math.abs(bin.predicted - bin.observed))) / chances.length,
    calibration,
  };
}
