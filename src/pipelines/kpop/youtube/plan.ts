import type { Context } from '../../../engine/context.ts';
import { callsFor, pageSize, type Resource } from './client.ts';
import { type KnownVideo, knownVideos, maxRunsBetweenReads } from './known-videos.ts';
import type { Listing } from './listings.ts';
import { type ChannelCounts, countChannels, isListedInFull, readWatchState } from './watch-state.ts';
import { backfillCalls, discoveryCalls, videosOnList, type Watch } from './watch.ts';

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

export interface WatchStatus extends ChannelCounts {
  /** The watched acts' videos, without deleted ones, and those of them with measured time in the last 7 days. */
  videos: number;
  measured: number;
  /** Known videos that are not on the list, and are refreshed last. */
  other_videos: number;
  /** The last run's --quota. */
  quota: number;
  /** Calls a run to check every channel and read every video on the list. */
  quota_needed: number;
  /** Calls a daily run to keep every video measured, with channels and videos taking turns. */
  quota_minimum: number;
}

/** Null for a lake that has never been fetched into with --watch. */
export async function watchStatus(context: Context): Promise<WatchStatus | null> {
  const state = await readWatchState(context);
  if (!state) return null;
  const { channels, acts, otherCalls, quota } = state.list;
  const known = await knownVideos(context);
  const videos = videosOnList(known, acts && new Set(acts));
  // One call more gets the counts of the day's new uploads.
  const needed = otherCalls + channels.length + 1 + callsFor(videos.length);
  // On a short quota, a third goes to the channels, and a fifth of the refresh to new and fast videos.
  const channelCalls = Math.ceil(channels.length / maxRunsBetweenReads) + 1;
  const refreshCalls = Math.ceil(videos.length / pageSize / (maxRunsBetweenReads - 1));
  const minimum = otherCalls + Math.max(3 * channelCalls, Math.ceil(1.5 * refreshCalls));
  return {
    ...countChannels(state),
    videos: videos.length,
    measured: videos.filter(({ isMeasured }) => isMeasured).length,
    other_videos: known.length - videos.length,
    quota,
    quota_needed: needed,
    quota_minimum: Math.min(needed, minimum),
  };
}
