// What a fetch would cost: for --dry-run, and for `status`.
import type { Context } from '../../../engine/context.ts';
import { callsFor, pageSize, type Resource } from './client.ts';
import { videosDue, type Work } from './collect.ts';
import { type KnownVideo, knownVideos, maxRunsBetweenReads } from './known-videos.ts';
import type { Listing } from './listings.ts';
import { type Budget, budgetOf, fetchDefaults, type YouTubeOptions } from './options.ts';
import { needsDetails, titleLifeDays } from './refresh.ts';
import { type ChannelCounts, countChannels, isListedToTheEnd, readWatchState } from './watch-state.ts';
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

export interface WatchStatus extends ChannelCounts {
  /** The watched acts' videos, without deleted ones, and those of them with measured time in the last 7 days. */
  videos: number;
  measured: number;
  /** Known videos that are not on the list, and are refreshed last. */
  other_videos: number;
  /** The last run's --quota. */
  quota: number;
  /** Units a run to check every channel and read every video on the list. */
  quota_needed: number;
  /** Units a daily run to keep every video measured, with channels and videos taking turns. */
  quota_minimum: number;
  /** The last run's --stats-quota, and the calls of `videos.batchGetStats` that read every known video. */
  stats_quota: number;
  stats_needed: number;
  /** YouTube refused that call in the last run, so the counts cost units. */
  stats_refused: boolean;
}

/** Null for a lake that has never been fetched into with --watch. */
export async function watchStatus(context: Context): Promise<WatchStatus | null> {
  const state = await readWatchState(context);
  if (!state) return null;
  const { channels, acts, otherCalls, quota, statsQuota = fetchDefaults.statsQuota, statsRefused = false } = state.list;
  const known = (await knownVideos(context)).filter(({ absentSince }) => absentSince === null);
  const videos = videosOnList(known, acts && new Set(acts));
  const onUnits = Math.max(0, videos.length - (statsRefused ? 0 : statsQuota * pageSize));
  const fixed = otherCalls + callsFor((videos.length - onUnits) / titleLifeDays);
  // One call more gets the counts of the day's new uploads.
  const needed = fixed + channels.length + 1 + callsFor(onUnits);
  // On a short quota, a third goes to the channels, and a fifth of the refresh to new and fast videos.
  const channelCalls = Math.ceil(channels.length / maxRunsBetweenReads) + 1;
  const refreshCalls = Math.ceil(onUnits / pageSize / (maxRunsBetweenReads - 1));
  const minimum = fixed + Math.max(3 * channelCalls, Math.ceil(1.5 * refreshCalls));
  return {
    ...countChannels(state),
    videos: videos.length,
    measured: videos.filter(({ isMeasured }) => isMeasured).length,
    other_videos: known.length - videos.length,
    quota,
    quota_needed: needed,
    quota_minimum: Math.min(needed, minimum),
    stats_quota: statsQuota,
    stats_needed: callsFor(known.length),
    stats_refused: statsRefused,
  };
}
