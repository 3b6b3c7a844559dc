// How sure a lead over a baseline is. Forecasts of neighbouring days share most of their outcome, so the unit that is
// resampled is the week, not the row.
import { seededRandom } from '../runtime/random.ts';
import { mean } from './sums.ts';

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
