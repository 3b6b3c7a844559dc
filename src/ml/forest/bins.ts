import { columnOf, type Features } from '../dataset.ts';

/** A bin number fits one byte. */
export const maxBins = 256;

export interface Binned {
  /** Feature after feature, each row's bin. Threads share it. */
  bins: Uint8Array;
  /** For each feature, ascending: a value is in the first bin whose cut it does not exceed, or else in the last. */
  cuts: Float32Array[];
}

/** Sorts each feature once, so that trees count rows by bin instead of sorting at every node. */
export function binFeatures(data: Features): Binned {
  const bins = new Uint8Array(new SharedArrayBuffer(data.rows * data.names.length));
  const cuts = data.names.map((name, feature) => {
    const column = new Float32Array(columnOf(data, name));
    const featureCuts = quantileCuts(column.toSorted());
    for (let row = 0; row < data.rows; row++) bins[feature * data.rows + row] = binOf(column[row]!, featureCuts);
    return featureCuts;
  });
  return { bins, cuts };
}

/** A bin for each distinct value where they fit; otherwise bins of about equal size, never parting equal values. */
function quantileCuts(sorted: Float32Array): Float32Array {
  const changes: number[] = [];
  for (let at = 1; at < sorted.length; at++) if (sorted[at] !== sorted[at - 1]) changes.push(at);
  const cuts: number[] = [];
  let binStart = 0;
  changes.forEach((at, index) => {
    const binsLeft = maxBins - cuts.length;
    if (changes.length - index >= binsLeft && at - binStart < (sorted.length - binStart) / binsLeft) return;
    const middle = Math.fround((sorted[at - 1]! + sorted[at]!) / 2);
    cuts.push(middle < sorted[at]! ? middle : sorted[at - 1]!);
    binStart = at;
  });
  return Float32Array.from(cuts);
}

function binOf(value: number, cuts: Float32Array): number {
  let [low, high] = [0, cuts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (value <= cuts[middle]!) high = middle;
    else low = middle + 1;
  }
  return low;
}
