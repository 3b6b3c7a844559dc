/** Days are whole numbers, and ranges include both ends. */
export interface Fold {
  /** Training takes every day up to this one. */
  trainUntil: number;
  testFrom: number;
  testUntil: number;
}

export interface WalkForward {
  /** For choosing a model. */
  folds: Fold[];
  /** For reporting it. Every label in `folds` was known before this period began. */
  final: Fold;
}

/** Each of the training, validation and final periods needs this many days. */
const minDays = 4;
const maxFolds = 4;
const finalShare = 0.2;
const firstTrainingShare = 1 / 3;

/** How many consecutive labelled days `planWalkForward` needs. */
export function labelledDaysNeeded(horizon: number): number {
  return 3 * minDays + 2 * horizon;
}

/**
 * Plans tests on ever later days, each trained on the days before it. A label looks `horizon` days ahead, so that many
 * days are left out before each test. `days` are distinct and ascending; too few give undefined.
 */
export function planWalkForward(days: readonly number[], horizon: number): WalkForward | undefined {
  const daysLabelledBefore = (day: number): number[] => days.filter((earlier) => earlier < day - horizon);
  const foldOf = (test: number[]): Fold => ({
    trainUntil: daysLabelledBefore(test[0]!).at(-1)!,
    testFrom: test[0]!,
    testUntil: test.at(-1)!,
  });
  if (days.length < minDays) return undefined;

  // On a short history, shrink the final period as far as `minDays` to leave enough for the folds.
  for (let finalDays = Math.max(minDays, Math.round(days.length * finalShare)); finalDays >= minDays; finalDays--) {
    const final = days.slice(-finalDays);
    const earlier = daysLabelledBefore(final[0]!);
    const trainable = earlier.findIndex((day) => daysLabelledBefore(day).length >= minDays);
    const tested = earlier.slice(Math.max(trainable, Math.floor(earlier.length * firstTrainingShare)));
    if (trainable < 0 || tested.length < minDays) continue;

    const count = Math.min(maxFolds, Math.floor(tested.length / minDays));
    const edge = (fold: number): number => Math.round((tested.length * fold) / count);
    const folds = Array.from({ length: count }, (_, fold) => foldOf(tested.slice(edge(fold), edge(fold + 1))));
    return { folds, final: foldOf(final) };
  }
  return undefined;
}
