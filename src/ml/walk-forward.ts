import { seededRandom } from '../runtime/random.ts';
import { dayMs, dayOf } from '../runtime/time.ts';
import { mean } from './metrics.ts';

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

// How sure a lead over a baseline is. Forecasts of neighbouring days share most of their outcome, so the unit that is
// resampled is the week, not the row.

export interface Lead {
  /** Above zero where the model did better. */
  estimate: number;
  /** A 90% interval; null with too few weeks. */
  low: number | null;
  high: number | null;
  weeks: number;
  /** Whether the whole interval is above zero. */
  is_better: boolean;
}

const resamples = 1000;
const minWeeks = 2;
/** A lead below this is rounding, as between two ways to compute one steady rate. */
const minLead = 1e-6;
/** Student's t at 95%, for 1 to 10 degrees of freedom. */
const studentT = [6.314, 2.92, 2.353, 2.132, 2.015, 1.943, 1.895, 1.86, 1.833, 1.812];

/**
 * `totalsByDay` holds sums that can be added across days, and `leadOf` turns such sums into the lead. The interval is
 * the bootstrap's standard error times Student's t: percentiles of the resamples are far too narrow for a few weeks.
 */
export function leadByWeeks(totalsByDay: ReadonlyMap<number, number[]>, leadOf: (totals: number[]) => number): Lead {
  const weeks = weeksOf(totalsByDay);
  const estimate = leadOf(addUp(weeks));
  if (weeks.length < minWeeks) return { estimate, low: null, high: null, weeks: weeks.length, is_better: false };

  const random = seededRandom(1);
  const leads = Array.from({ length: resamples }, () =>
    leadOf(addUp(weeks.map(() => weeks[Math.floor(random() * weeks.length)]!))),
  );
  const meanLead = mean(leads);
  const variance = mean(leads.map((lead) => (lead - meanLead) ** 2));
  const freedom = weeks.length - 1;
  const margin = (studentT[freedom - 1] ?? 1.645 + 1.65 / freedom) * Math.sqrt((variance * weeks.length) / freedom);
  const [low, high] = [estimate - margin, estimate + margin];
  return { estimate, low, high, weeks: weeks.length, is_better: low > minLead };
}

/** Groups of seven days, from the first. Up to three days left over join the week before them. */
function weeksOf(totalsByDay: ReadonlyMap<number, number[]>): number[][] {
  const days = [...totalsByDay.keys()].sort((a, b) => a - b);
  const lastWeek = Math.max(0, Math.round((days.at(-1)! - days[0]! + 1) / 7) - 1);
  const weeks = new Map<number, number[][]>();
  for (const day of days) {
    const week = Math.min(lastWeek, Math.floor((day - days[0]!) / 7));
    weeks.set(week, [...(weeks.get(week) ?? []), totalsByDay.get(day)!]);
  }
  return [...weeks.values()].map(addUp);
}

export function addUp(totals: readonly number[][]): number[] {
  return totals[0]!.map((_, at) => totals.reduce((sum, part) => sum + part[at]!, 0));
}

/** A fold as reports give it. */
export interface Period {
  train_until: string;
  test_from: string;
  test_until: string;
}

export function periodOf({ trainUntil, testFrom, testUntil }: Fold): Period {
  const name = (day: number): string => dayOf(day * dayMs);
  return { train_until: name(trainUntil), test_from: name(testFrom), test_until: name(testUntil) };
}
