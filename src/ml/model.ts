import { classCounts, columnOf, type Dataset, type Features, pickFeatures } from './dataset.ts';
import { type Forest, forestProbabilities } from './forest/tree.ts';
import { type Linear, linearProbabilities } from './linear.ts';

/** How a model reads its features. A missing value is read as 0. */
export interface Inputs {
  features: readonly string[];
  /** `log` is sign(x) × ln(1 + |x|), which tames counts that span many orders of magnitude. */
  scale: 'raw' | 'log';
}

/** A trained classifier, as plain data. */
export interface Model extends Inputs {
  classes: number;
  predictor: Linear | Forest;
}

export interface Predictions {
  /** Row after row, a probability for each class. */
  probabilities: Float64Array;
  labels: Uint8Array;
}

export function prepare<Data extends Features>(data: Data, { features, scale }: Inputs): Data {
  const prepared = pickFeatures(data, features);
  const { values } = prepared;
  for (let at = 0; at < values.length; at++) {
    const value = values[at] || 0;
    values[at] = scale === 'log' ? Math.sign(value) * Math.log1p(Math.abs(value)) : value;
  }
  return prepared;
}

export function predict(model: Model, data: Features): Predictions {
  const { predictor, classes } = model;
  const prepared = prepare(data, model);
  const probabilities =
    predictor.kind === 'linear' ? linearProbabilities(predictor, prepared) : forestProbabilities(predictor, prepared);
  const labels = new Uint8Array(data.rows);
  for (let row = 0; row < data.rows; row++) {
    for (let label = 1; label < classes; label++) {
      if (probabilities[row * classes + label]! > probabilities[row * classes + labels[row]!]!) labels[row] = label;
    }
  }
  return { probabilities, labels };
}

/** Each row's probability of one class. */
export function chancesOf(label: number, { probabilities, labels }: Predictions): Float64Array {
  const classes = probabilities.length / labels.length;
  return Float64Array.from(labels, (_, row) => probabilities[row * classes + label]!);
}

/** About how many steps one prediction takes: a stand-in for latency that no clock can disturb. */
export function workOf({ predictor, features, scale }: Model): number {
  const reading = features.length * (scale === 'log' ? 2 : 1);
  if (predictor.kind === 'linear') return reading + predictor.weights.length;
  return predictor.trees.reduce((sum, tree) => sum + Math.log2(tree.feature.length) + predictor.classes, reading);
}

/** A forecast that looks at nothing but the class of the last period. */
export interface Baseline {
  /** The feature that holds that class, counted from 1. */
  lastClass: string;
  /** For each class of the last period: the forecast, and how often each class followed in training. */
  outcomes: { label: number; probabilities: number[] }[];
}

/** "Same as the last period." */
export function fitPersistence(data: Dataset, lastClass: string): Baseline {
  const last = columnOf(data, lastClass);
  const outcomes = Array.from({ length: data.classes }, (_, label) => {
    const followers = data.labels.filter((_, row) => last[row] === label + 1);
    return { label, probabilities: sharesOf(followers.length > 0 ? followers : Uint8Array.of(label), data.classes) };
  });
  return { lastClass, outcomes };
}

/** "The commonest class", whatever came before. */
export function fitCommonest(data: Dataset, lastClass: string): Baseline {
  const probabilities = sharesOf(data.labels, data.classes);
  const label = probabilities.indexOf(Math.max(...probabilities));
  return { lastClass, outcomes: probabilities.map(() => ({ label, probabilities })) };
}

export function predictBaseline({ lastClass, outcomes }: Baseline, data: Features): Predictions {
  const rows = Array.from(columnOf(data, lastClass), (last) => outcomes[last - 1]!);
  return {
    labels: Uint8Array.from(rows, ({ label }) => label),
    probabilities: Float64Array.from(rows.flatMap(({ probabilities }) => probabilities)),
  };
}

function sharesOf(labels: Uint8Array, classes: number): number[] {
  return classCounts(labels, classes).map((count) => count / labels.length);
}

const maxPeers = 32;

/**
 * How much each group of features raises each row's score: the score, less its mean when the group takes other rows'
 * values instead. Related features move together, since the others would make up for a change in just one.
 */
export function groupEffects(
  data: Features,
  groups: readonly (readonly string[])[],
  scoreRows: (rows: Features) => Float64Array,
): number[][] {
  const width = data.names.length;
  const scores = scoreRows(data);
  // Peers are spread evenly from the lowest score to the highest.
  const ranked = [...scores.keys()].sort((a, b) => scores[a]! - scores[b]!);
  const count = Math.min(maxPeers, data.rows);
  const peers = Array.from({ length: count }, (_, peer) => ranked[Math.floor(((peer + 0.5) * data.rows) / count)]!);

  const effects = Array.from(scores, () => groups.map(() => 0));
  groups.forEach((group, index) => {
    const swapped = data.names.map((name) => group.includes(name));
    for (const peer of peers) {
      const values = data.values.map((value, at) =>
        swapped[at % width] ? data.values[peer * width + (at % width)]! : value,
      );
      const swappedScores = scoreRows({ ...data, values });
      for (let row = 0; row < data.rows; row++) effects[row]![index]! += (scores[row]! - swappedScores[row]!) / count;
    }
  });
  return effects;
}

export type Classifier = Model | Baseline;

export function classify(classifier: Classifier, data: Features): Predictions {
  return 'predictor' in classifier ? predict(classifier, data) : predictBaseline(classifier, data);
}
