// What a fetch would cost, for --dry-run.
import { callsFor, pageSize, type Resource } from './client.ts';
import { videosDue, type Work } from './collect.ts';
import type { KnownVideo } from './known-videos.ts';
import type { Listing } from './listings.ts';
import { type Budget, budgetOf, type YouTubeOptions } from './options.ts';
import { needsDetails } from './refresh.ts';
import { isListedToTheEnd } from './watch-state.ts';
import { backfillCalls, discoveryCalls, videosOnList, type Watch } from './watch.ts';

/** Calls that a fetch would make, if every page came full. */
export interface PlannedCalls {
  resource: Resource;
  purpose: string;
  calls: number;
}

const unitsOf = (plan: PlannedCalls[]): number =>
  plan.reduce((sum, { resource, calls }) => sum + (resource === 'videoStats' ? 0 : calls), 0);

/** The calls of the searches, charts and single channels, which come before all others. */
export const listingCalls = (listings: Listing[], budget: number): number => unitsOf(planListings(listings, budget));

/** What --dry-run shows. It spends the budget in the order that `collect` does. */
export function planCalls(work: Work, options: YouTubeOptions, now: number): PlannedCalls[] {
  const { calls, stats } = budgetOf(options);
  const listed = planListings(work.listings, calls);
  const budget = { calls: calls - unitsOf(listed), stats };
  const due = videosDue(work, options, now);
  if (work.watch) return [...listed, ...planWatch(work.watch, due, budget, now)];
  if (!work.releases) return [...listed, ...(work.known ? planRefresh(due, budget, now) : [])];
  const refresh = planRefresh(due, { calls: Math.ceil(budget.calls / 2), stats }, now);
  const left = budget.calls - unitsOf(refresh);
  return [...listed, ...refresh, ...planDiscovery(work.releases.channels.length, 1, left)];
}

function planListings(listings: Listing[], budget: number): PlannedCalls[] {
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
  return plan;
}

function planRefresh(due: KnownVideo[], budget: Budget, now: number): PlannedCalls[] {
  const capacity = budget.stats * pageSize;
  const plain = Math.min(due.filter((video) => !needsDetails(video, now)).length, capacity);
  const inFull = Math.min(due.length - plain, Math.max(0, budget.calls) * pageSize);
  const counted = Math.min(due.length - inFull, capacity);
  const refresh = (resource: Resource, videos: number, how = ''): PlannedCalls => ({
    resource,
    purpose: `refresh ${videos} of ${due.length} known videos${how}`,
    calls: callsFor(videos),
  });
  return [
    ...(counted > 0 ? [refresh('videoStats', counted)] : []),
    ...(inFull > 0 || counted === 0 ? [refresh('videos', inFull, counted > 0 ? ', with titles' : '')] : []),
  ];
}

function planDiscovery(channels: number, unread: number, allowed: number): PlannedCalls[] {
  const checks = Math.max(0, Math.min(channels, allowed - 1));
  const counts = Math.min(checks, Math.max(1, unread), allowed - checks);
  return [
    { resource: 'playlistItems', purpose: `new uploads on ${checks} of ${channels} channels`, calls: checks },
    { resource: 'videos', purpose: 'counts of the new uploads', calls: counts },
  ];
}

/** A back catalogue's length is unknown until it is read, so it gets all that is left. */
function planWatch(watch: Watch, known: KnownVideo[], { calls, stats }: Budget, now: number): PlannedCalls[] {
  const { channels, acts, state, subscribersDue } = watch;
  const onUnits = Math.max(0, videosOnList(known, acts).length - stats * pageSize);
  const unread = channels.filter(({ id }) => state.channels[id]!.checkedAt === undefined).length;
  const plan = planDiscovery(channels.length, unread, discoveryCalls(watch, calls, onUnits));
  const left = (): number => calls - unitsOf(plan);
  if (subscribersDue.length > 0) {
    const purpose = `subscribers of ${subscribersDue.length} channels`;
    plan.push({ resource: 'channels', purpose, calls: Math.min(left(), callsFor(subscribersDue.length)) });
  }
  const unfinished = channels.filter(({ id }) => !isListedToTheEnd(state.channels[id])).length;
  plan.push(
    ...planRefresh(known, { calls: left() - (unfinished > 0 ? backfillCalls(left(), onUnits) : 0), stats }, now),
  );
  const purpose = `back catalogues of ${unfinished} channels, with counts`;
  return unfinished > 0 ? [...plan, { resource: 'playlistItems', purpose, calls: left() }] : plan;
}
