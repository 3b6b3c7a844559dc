/** The view counts that are worth announcing, in rising order. */
export const milestones: readonly number[] = [1e6, 1e7, 1e8, 1e9, 1e10, 1e11];

/** The first milestone that `views` has not reached. */
export function nextMilestone(views: number): number | undefined {
  return milestones.find((milestone) => milestone > views);
}

/** 1M, 10M, 100M, 1B and so on. */
export function milestoneName(milestone: number): string {
  return milestone >= 1e9 ? `${milestone / 1e9}B` : `${milestone / 1e6}M`;
}
