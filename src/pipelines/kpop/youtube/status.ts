// How well the watch list is measured, and what it needs of both quotas.
import type { Context } from '../../../engine/context.ts';
import { formatNumber, plural } from '../../../terminal/format.ts';
import { fetchMessages } from '../messages/fetch.ts';
import { callsFor, pageSize } from './client.ts';
import { knownVideos, maxRunsBetweenReads } from './known-videos.ts';
import { fetchDefaults } from './options.ts';
import { titleLifeDays } from './refresh.ts';
import { type ChannelCounts, countChannels, readWatchState } from './watch-state.ts';
import { videosOnList } from './watch.ts';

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

export function describeWatch(watch: WatchStatus): string {
  const say = fetchMessages.en;
  const { videos, measured, quota, quota_needed, quota_minimum, stats_quota, stats_needed } = watch;
  const share = videos > 0 ? ` (${Math.floor((100 * measured) / videos)}%)` : '';
  const verdict =
    quota >= quota_needed
      ? 'which covers it'
      : quota >= quota_minimum
        ? 'so channels and videos take turns'
        : `too little to keep them all measured: raise it to at least ${formatNumber(quota_minimum)}`;
  const statsVerdict = watch.stats_refused
    ? 'YouTube refused them in the last run, so counts cost units'
    : `--stats-quota was ${formatNumber(stats_quota)}, ${stats_quota >= stats_needed ? 'which covers it' : 'so the rest cost units'}`;
  return [
    `Watch list: ${formatNumber(measured)} of ${plural(videos, 'video')} measured in the last 7 days${share}.`,
    say.catalogues(watch.channels_complete, watch.channels),
    ...(watch.channels_cut_off > 0 ? [say.cutOff(watch.channels_cut_off)] : []),
    `Reading the whole list takes ${plural(quota_needed, 'unit')} a run. --quota was ${formatNumber(quota)}, ${verdict}.`,
    `Counts take ${plural(stats_needed, 'call')} of their own daily 10,000. ${statsVerdict}.`,
  ].join('\n  ');
}
