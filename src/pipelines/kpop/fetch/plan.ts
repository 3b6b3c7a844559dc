import type { Listing } from './listings.ts';
import { pageSize, type Resource } from './youtube.ts';

/** Calls that a fetch would make, if every page came full. */
export interface PlannedCalls {
  resource: Resource;
  purpose: string;
  calls: number;
}

/** What --dry-run shows. It spends the budget in the order that `collect` does. */
export function planCalls(listings: Listing[], knownVideos: number | undefined, budget: number): PlannedCalls[] {
  const plan: PlannedCalls[] = [];
  const callsFor = (videos: number): number => Math.ceil(videos / pageSize);
  let left = budget;
  let toCount = 0;
  for (const { kind, label, limit, handle, request } of listings) {
    const lookUps = handle ? 1 : 0;
    const needCounts = (pages: number): number => (kind === 'trending' ? 0 : Math.min(limit, pages * pageSize));
    let pages = Math.min(callsFor(limit), left);
    while (pages > 0 && lookUps + pages + callsFor(toCount + needCounts(pages)) > left) pages--;
    if (handle && pages > 0) plan.push({ resource: 'channels', purpose: `find ${handle}`, calls: 1 });
    plan.push({ resource: request.resource, purpose: label, calls: pages });
    left -= pages > 0 ? lookUps + pages : 0;
    toCount += needCounts(pages);
  }
  if (toCount > 0)
    plan.push({ resource: 'videos', purpose: `counts of up to ${toCount} videos`, calls: callsFor(toCount) });
  if (knownVideos !== undefined) {
    const videos = Math.min(knownVideos, (left - callsFor(toCount)) * pageSize);
    plan.push({
      resource: 'videos',
      purpose: `refresh ${videos} of ${knownVideos} known videos`,
      calls: callsFor(videos),
    });
  }
  return plan;
}
