import type { Context } from '../../../engine/context.ts';
import { knownVideos } from './known-videos.ts';
import { maxRunsBetweenReads } from './refresh-order.ts';
import { videosOnList } from './watch.ts';
import { type ChannelCounts, countChannels, readWatchState } from './watch-state.ts';
import { callsFor, pageSize } from './youtube.ts';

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
