import { classCounts, columnOf, type Dataset, type Features } from './dataset.ts';
import type { Predictions } from './model.ts';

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
