// Reads a watched channel's uploads a page at a time, and keeps its place.
import { PipelineError } from '../../../runtime/errors.ts';
import { videosIn } from '../landing/replies.ts';
import type { Channel, ChannelList } from './channels.ts';
import { callsFor, pageSize } from './client.ts';
import { ClosedChannelError, NoSuchChannelError, RequestError } from './errors.ts';
import { playlistLimit, uploadsRequest } from './listings.ts';
import { askForCounts, checkBudget, isInPeriod, type Session } from './session.ts';
import type { ChannelProgress, Gap, Upload, WatchState } from './watch-state.ts';

/** A page of uploads, and the counts of its videos. */
export const pageCost = 2;

interface PageRead {
  found: number;
  newest?: Upload;
  /** The next page's token. Absent once the page reaches a known upload, or the end of what is wanted. */
  next?: string;
  /** How many of the playlist's entries there are up to the end of this page. */
  entries: number;
}

interface ChannelReader {
  /** Whether another page can be paid for, with `keep` calls left for later steps. */
  canRead(keep: number): boolean;
  /** Both read one page, move the channel's progress on, and return how many new videos they found. */
  readNewest(channel: Channel): Promise<number>;
  readGap(channel: Channel, gap: Gap): Promise<number>;
  /** Not to be asked again in this run. */
  failed: Set<Channel>;
}

/** Throws an error that is not about this one channel. One that is gone must not fail every day's run. */
export function noteChannelFailure(session: Session, { acts }: ChannelList, channel: Channel, error: unknown): void {
  if (!(error instanceof RequestError)) throw error;
  const { log } = session.context;
  const message = `${channel.label}: ${error.message}`;
  if (!(error instanceof NoSuchChannelError)) session.failures.push(new PipelineError(message));
  else if (error instanceof ClosedChannelError || (acts && !channel.isShared)) log.warn(message);
  else log.debug(message);
}

export function channelReader(
  session: Session,
  list: ChannelList,
  state: WatchState,
  known: Set<string>,
): ChannelReader {
  const { context, youtube, options, sightings, uncounted } = session;
  const failed = new Set<Channel>();

  /** Takes a page's new videos. */
  async function readPage(channel: Channel, progress: ChannelProgress, gap: Gap): Promise<PageRead> {
    const { pageToken, until, entries: before = 0 } = gap;
    const page = await youtube.list(uploadsRequest(channel.id, pageToken));
    const videos = videosIn(page.items);
    let found = 0;
    for (const facts of videos) {
      const id = facts.video_id;
      if (id === null || !isInPeriod(facts, options) || channel.accepts?.(facts) === false) continue;
      progress.hasVideos = true;
      if (known.has(id) || sightings.has(id)) continue;
      found++;
      sightings.set(id, { kind: 'uploads', rank: found, facts, fetchedAt: context.now() });
      uncounted.push(id);
    }
    // A premiere that is still to come says nothing about how far the list has been read.
    const uploads = videos
      .map(({ video_id, ts }): Upload => ({ id: video_id ?? '', publishedAt: Date.parse(ts ?? '') }))
      .filter(({ publishedAt }) => publishedAt <= context.now());
    const floor = Math.max(until?.publishedAt ?? -Infinity, options.publishedAfter ?? -Infinity);
    const isDone = uploads.some(({ id }) => id === until?.id) || (uploads.at(-1)?.publishedAt ?? Infinity) < floor;
    const next = isDone || page.nextPageToken === pageToken ? undefined : page.nextPageToken;
    const entries = Math.max(before + page.items.length, (page.items.at(-1)?.snippet?.position ?? -1) + 1);
    if (!next && !isDone && entries >= playlistLimit) progress.isCutOff = true;
    return { found, newest: uploads[0], next, entries };
  }

  function noteFailure(channel: Channel, error: unknown): void {
    noteChannelFailure(session, list, channel, error);
    failed.add(channel);
  }

  return {
    failed,
    canRead(keep) {
      if (session.stop?.aborted) return false;
      return checkBudget(session, Math.max(keep + 1, pageCost + callsFor(uncounted.length)));
    },

    async readNewest(channel) {
      const progress = state.channels[channel.id]!;
      const until = progress.newest;
      const page = await readPage(channel, progress, { until }).catch((error) => noteFailure(channel, error));
      progress.checkedAt = context.now();
      if (!page) return 0;
      if (page.next) progress.gaps.unshift({ pageToken: page.next, entries: page.entries, until });
      progress.newest = page.newest ?? until;
      await askForCounts(session, pageSize);
      return page.found;
    },

    async readGap(channel, gap) {
      const progress = state.channels[channel.id]!;
      const page = await readPage(channel, progress, gap).catch((error: unknown) => {
        // A suspension can be lifted, so such a channel keeps its place.
        if (error instanceof ClosedChannelError) return noteFailure(channel, error);
        if (error instanceof NoSuchChannelError) {
          progress.gaps = [];
          progress.newest = undefined;
        } else if (error instanceof RequestError && gap.pageToken) {
          context.log.warn(`${channel.label}: YouTube refused the saved position, so the next run starts at the top.`);
          Object.assign(gap, { pageToken: undefined, entries: 0 });
          failed.add(channel);
          return;
        }
        noteFailure(channel, error);
      });
      if (!page) return 0;
      if (page.next) Object.assign(gap, { pageToken: page.next, entries: page.entries });
      else progress.gaps = progress.gaps.filter((other) => other !== gap);
      await askForCounts(session, pageSize);
      return page.found;
    },
  };
}
