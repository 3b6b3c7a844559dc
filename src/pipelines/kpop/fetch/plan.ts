import type { KnownVideo } from './known-videos.ts';
import type { Listing } from './listings.ts';
import { backfillCalls, discoveryCalls, videosOnList, type Watch } from './watch.ts';
import { isListedInFull } from './watch-state.ts';
import { callsFor, pageSize, type Resource } from './youtube.ts';

/** Calls that a fetch would make, if every page came full. */
export interface PlannedCalls {
  resource: Resource;
  purpose: string;
  calls: number;
}

export const totalCalls = (plan: PlannedCalls[]): number => plan.reduce((sum, { calls }) => sum + calls, 0);

/** What --dry-run shows. It spends the budget in the order that `collect` does. */
export function planCalls(listings: Listing[], knownVideos: number | undefined, budget: number): PlannedCalls[] {
  const plan: PlannedCalls[] = [];
  let left = budget;
  let toCount = 0;
  for (const { kind, label, limit, handle, request, maxPages } of listings) {
    const lookUps = handle ? 1 : 0;
    const needCounts = (pages: number): number => (kind === 'trending' ? 0 : Math.min(limit, pages * pageSize));
    let pages = Math.min(maxPages ?? callsFor(limit), left);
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

/** The same for the watch list. A back catalogue's length is unknown until it is read, so it gets all that is left. */
export function planWatch(watch: Watch, known: KnownVideo[], budget: number): PlannedCalls[] {
  const { channels, acts, state } = watch;
  const listed = videosOnList(known, acts).length;
  const allowed = discoveryCalls(watch, budget, listed);
  const checks = Math.max(0, Math.min(channels.length, allowed - 1));
  const unread = channels.filter(({ id }) => state.channels[id]!.checkedAt === undefined).length;
  const counts = Math.min(checks, Math.max(1, unread), allowed - checks);
  const left = budget - checks - counts;
  const unfinished = channels.filter(({ id }) => !isListedInFull(state.channels[id])).length;
  const videos = Math.min(known.length, (left - (unfinished > 0 ? backfillCalls(left, listed) : 0)) * pageSize);
  const plan: PlannedCalls[] = [
    { resource: 'playlistItems', purpose: `new uploads on ${checks} of ${channels.length} channels`, calls: checks },
    { resource: 'videos', purpose: 'counts of the new uploads', calls: counts },
    { resource: 'videos', purpose: `refresh ${videos} of ${known.length} known videos`, calls: callsFor(videos) },
  ];
  const purpose = `back catalogues of ${unfinished} channels, with counts`;
  return unfinished > 0 ? [...plan, { resource: 'playlistItems', purpose, calls: left - callsFor(videos) }] : plan;
}
