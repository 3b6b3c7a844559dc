import { compactNumber, type Language } from '../../../runtime/language.ts';

/** The few view counts that are worth an alert, in rising order. */
export const milestones: readonly number[] = [1e6, 1e7, 1e8, 1e9, 1e10, 1e11];

const smallestStep = 1e3;
const largestStep = 1e8;

/** The next count that fans would mark: each 1M up to 10M, each 10M up to 100M, then each 100M. Likewise below 1M. */
export function nextMilestone(views: number): number {
  let step = smallestStep;
  while (step < largestStep && 10 * step <= views) step *= 10;
  return (Math.floor(views / step) + 1) * step;
}

/** 20M, or 2000만. */
export function milestoneName(milestone: number, language: Language = 'en'): string {
  return compactNumber(milestone, language);
}
