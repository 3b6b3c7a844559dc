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

/** The fewest days to train on, to choose on and to report on. */
const fewestDays = 4;
const mostFolds = 4;
const finalShare = 0.2;
const firstTrainingShare = 1 / 3;

/** How many consecutive labelled days `planWalkForward` needs. */
export function labelledDaysNeeded(horizon: number): number {
  return 3 * fewestDays + 2 * horizon;
}

/**
 * Plans tests on ever later days, each trained on the days before it. A label looks `horizon` days ahead, so that many
 * days are left out before each test. `days` are distinct and ascending; too few give undefined.
 */
export function planWalkForward(days: readonly number[], horizon: number): WalkForward | undefined {
  const clearOf = (day: number): number[] => days.filter((earlier) => earlier < day - horizon);
  const foldOf = (test: number[]): Fold => ({
    trainUntil: clearOf(test[0]!).at(-1)!,
    testFrom: test[0]!,
    testUntil: test.at(-1)!,
  });
  if (days.length < fewestDays) return undefined;

  // A short history gives up days of the final period, down to the fewest, before it gives up altogether.
  for (
    let finalDays = Math.max(fewestDays, Math.round(days.length * finalShare));
    finalDays >= fewestDays;
    finalDays--
  ) {
    const final = days.slice(-finalDays);
    const earlier = clearOf(final[0]!);
    const trainable = earlier.findIndex((day) => clearOf(day).length >= fewestDays);
    const tested = earlier.slice(Math.max(trainable, Math.floor(earlier.length * firstTrainingShare)));
    if (trainable < 0 || tested.length < fewestDays) continue;

    const count = Math.min(mostFolds, Math.floor(tested.length / fewestDays));
    const edge = (fold: number): number => Math.round((tested.length * fold) / count);
    const folds = Array.from({ length: count }, (_, fold) => foldOf(tested.slice(edge(fold), edge(fold + 1))));
    return { folds, final: foldOf(final) };
  }
  return undefined;
}
