import { type Random, seededRandom } from '../../runtime/random.ts';
import { columnOf, type Features } from '../dataset.ts';
import { type Tree, treeBuilder } from './tree.ts';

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

/** What every thread is given. */
export interface GrowJob extends Binned {
  labels: Uint8Array;
  classes: number;
  maxDepth: number;
  featuresPerSplit: number;
  /** One for each tree, so that a tree does not depend on the thread that grows it. */
  seeds: number[];
  /** Shared: the number of the first tree that no thread has claimed. */
  nextTree: Int32Array;
}

export type GrownTrees = [index: number, tree: Tree][];

/** A bootstrap sample, and the scratch space for splitting it. */
interface Sample {
  /** The distinct rows drawn. Each node owns a range of them. */
  rows: Int32Array;
  /** How often each row was drawn. */
  draws: Uint8Array;
  /** Draws by bin and class. All zero between uses. */
  histogram: Int32Array;
  /** A bit for each bin in use, so that a small node visits only its own few. All zero between uses. */
  occupied: Int32Array;
  leftCounts: Int32Array;
}

interface Split {
  /** Σ count² ÷ size over both sides: the higher it is, the lower the Gini impurity. */
  purity: number;
  feature: number;
  /** The last bin that goes left. */
  bin: number;
  leftCounts: Int32Array;
}

/** Grows trees until none is left to claim. */
export function growTrees(job: GrowJob): GrownTrees {
  const grown: GrownTrees = [];
  for (;;) {
    const index = Atomics.add(job.nextTree, 0, 1);
    if (index >= job.seeds.length) return grown;
    grown.push([index, growTree(job, seededRandom(job.seeds[index]!))]);
  }
}

/** CART on a bootstrap sample, with features drawn anew at each split (Breiman, "Random Forests", 2001). */
function growTree(job: GrowJob, random: Random): Tree {
  const { sample, counts } = bootstrap(job, random);
  const features = job.cuts.map((_, feature) => feature);
  const tree = treeBuilder();

  const grow = (node: number, start: number, end: number, depth: number, counts: number[]): void => {
    if (depth === job.maxDepth || counts.filter((count) => count > 0).length < 2) return tree.leaf(node, counts);
    const best: Split = { purity: 0, feature: 0, bin: 0, leftCounts: new Int32Array(job.classes) };
    // A feature that is constant in this node does not use up one of the tries.
    for (let drawn = 0, tried = 0; drawn < features.length && tried < job.featuresPerSplit; drawn++) {
      const pick = drawn + Math.floor(random() * (features.length - drawn));
      const feature = features[pick]!;
      features[pick] = features[drawn]!;
      features[drawn] = feature;
      fillHistogram(job, sample, feature, start, end);
      if (improveSplit(best, sample, feature, counts)) tried++;
    }
    if (best.purity === 0) return tree.leaf(node, counts);

    const middle = partition(job, sample.rows, best, start, end);
    const left = tree.split(node, best.feature, job.cuts[best.feature]![best.bin]!);
    const leftCounts = counts.map((_, label) => best.leftCounts[label]!);
    const rightCounts = counts.map((count, label) => count - leftCounts[label]!);
    grow(left, start, middle, depth + 1, leftCounts);
    grow(left + 1, middle, end, depth + 1, rightCounts);
  };

  grow(0, 0, sample.rows.length, 0, counts);
  return tree.finish();
}

function bootstrap({ labels, classes }: GrowJob, random: Random): { sample: Sample; counts: number[] } {
  const draws = new Uint8Array(labels.length);
  for (let draw = 0; draw < labels.length; draw++) draws[Math.floor(random() * labels.length)]!++;
  const rows = new Int32Array(labels.length);
  const counts = Array.from({ length: classes }, () => 0);
  let distinct = 0;
  for (let row = 0; row < labels.length; row++) {
    rows[distinct] = row;
    distinct += Number(draws[row]! > 0);
    counts[labels[row]!]! += draws[row]!;
  }
  const sample = {
    rows: rows.subarray(0, distinct),
    draws,
    histogram: new Int32Array(maxBins * classes),
    occupied: new Int32Array(maxBins / 32),
    leftCounts: new Int32Array(classes),
  };
  return { sample, counts };
}

function fillHistogram(job: GrowJob, sample: Sample, feature: number, start: number, end: number): void {
  const { bins, labels, classes } = job;
  const { rows, draws, histogram, occupied } = sample;
  const column = feature * labels.length;
  for (let at = start; at < end; at++) {
    const row = rows[at]!;
    const bin = bins[column + row]!;
    histogram[bin * classes + labels[row]!]! += draws[row]!;
    occupied[bin >> 5]! |= 1 << (bin & 31);
  }
}

/** Tries a cut between each two occupied bins, emptying the histogram. Says whether there was any cut to try. */
function improveSplit(best: Split, sample: Sample, feature: number, counts: number[]): boolean {
  const { histogram, occupied, leftCounts } = sample;
  const classes = leftCounts.length;
  let size = 0;
  for (let label = 0; label < classes; label++) {
    size += counts[label]!;
    leftCounts[label] = 0;
  }
  let previousBin = -1;
  let purity = 0;
  let leftSize = 0;
  let cuttable = false;
  for (let word = 0; word < occupied.length; word++) {
    for (let bits = occupied[word]!; bits !== 0; bits &= bits - 1) {
      const bin = word * 32 + 31 - Math.clz32(bits & -bits);
      cuttable = previousBin >= 0;
      if (purity > best.purity) {
        best.purity = purity;
        best.feature = feature;
        best.bin = (previousBin + bin - 1) >> 1;
        for (let label = 0; label < classes; label++) best.leftCounts[label] = leftCounts[label]!;
      }
      let leftSquares = 0;
      let rightSquares = 0;
      for (let label = 0; label < classes; label++) {
        const moved = histogram[bin * classes + label]!;
        histogram[bin * classes + label] = 0;
        leftSize += moved;
        const left = leftCounts[label]! + moved;
        leftCounts[label] = left;
        const right = counts[label]! - left;
        leftSquares += left * left;
        rightSquares += right * right;
      }
      if (leftSize < size) purity = leftSquares / leftSize + rightSquares / (size - leftSize);
      previousBin = bin;
    }
    occupied[word] = 0;
  }
  return cuttable;
}

/** Moves the rows that go left to the front of the range, and returns where the others start. */
function partition({ bins, labels }: GrowJob, rows: Int32Array, split: Split, start: number, end: number): number {
  const column = split.feature * labels.length;
  const lastLeft = split.bin;
  let middle = start;
  // Swapping every row is faster than a branch that the processor cannot predict.
  for (let at = start; at < end; at++) {
    const row = rows[at]!;
    rows[at] = rows[middle]!;
    rows[middle] = row;
    middle += (bins[column + row]! - lastLeft - 1) >>> 31;
  }
  return middle;
}
