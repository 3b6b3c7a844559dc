// `--watch`: counts on their own quota, and then, each with a share of the units, new uploads, titles and back catalogues.
import type { Context } from '../../../engine/context.ts';
import { dayMs } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { undoneFolder } from '../landing/files.ts';
import { channelReader, pageCost } from './channel-reader.ts';
import type { Channel, ChannelList } from './channels.ts';
import { callsFor, pageSize } from './client.ts';
import { type KnownVideo, maxRunsBetweenReads } from './known-videos.ts';
import type { YouTubeOptions } from './options.ts';
import { countsLeft, readDetails, readPlainCounts, unread } from './refresh.ts';
import { addSource, askForCounts, type Session, type SourceCount } from './session.ts';
import { readSubscribers, subscribersDue } from './subscribers.ts';
import { type Gap, readWatchState, type WatchState } from './watch-state.ts';

export interface Watch extends ChannelList {
  /** Moves on as pages are read. Save it once their rows have landed. */
  state: WatchState;
  subscribersDue: string[];
}

export async function openWatch(
  context: Context,
  list: ChannelList,
  { artist: named, publishedAfter }: YouTubeOptions,
): Promise<Watch> {
  const saved = await readWatchState(context);
  const acts = list.acts && [...list.acts].sort();
  const undone = [...new Set((await context.store.list(undoneFolder)).map(({ key }) => key.split('/')[2]!))];
  // An import that was undone may have held uploads that the saved positions have passed.
  const channels = undone.every((id) => saved?.undone?.includes(id)) ? { ...saved?.channels } : {};
  for (const { id, accepts } of list.channels) {
    const scope = { acts: accepts && acts, publishedAfter };
    const earlier = channels[id];
    const coversActs = !earlier?.acts || scope.acts?.every((key) => earlier.acts!.includes(key));
    const coversTime = (earlier?.publishedAfter ?? -Infinity) <= (publishedAfter ?? -Infinity);
    channels[id] = { gaps: [], ...(coversActs && coversTime && earlier), ...scope };
  }
  const summary = { channels: list.channels.map(({ id }) => id), acts, named, otherCalls: 0, quota: 0 };
  return {
    ...list,
    state: { startedAt: saved?.startedAt ?? context.now(), undone, list: summary, channels },
    subscribersDue: await subscribersDue(context, list.channels),
  };
}

/** The videos that the watch list is meant to measure. */
export function videosOnList(known: KnownVideo[], acts?: Set<string>): KnownVideo[] {
  return known.filter(({ artist }) => (acts ? acts.has(artist) : artist !== otherArtist));
}

/** The calls for finding new uploads: what the refresh and any back catalogue leave over, and at least a third. */
export function discoveryCalls({ channels, state, subscribersDue }: Watch, callsLeft: number, onUnits: number): number {
  const hasGaps = channels.some(({ id }) => state.channels[id]!.gaps.length > 0);
  // One call is for waiting premieres and the oldest titles.
  const spare =
    callsLeft -
    Math.max(1, callsFor(onUnits)) -
    callsFor(subscribersDue.length) -
    (hasGaps ? backfillCalls(callsLeft, onUnits) : 0);
  return Math.min(callsLeft, Math.max(pageCost, Math.ceil(callsLeft / 3), spare));
}

/** The calls kept back from the refresh for back catalogues: a quarter, unless the list has outgrown the quota. */
export function backfillCalls(callsLeft: number, onUnits: number): number {
  const share = Math.max(pageCost, Math.floor(callsLeft / 4));
  return onUnits < (callsLeft - share) * pageSize * maxRunsBetweenReads ? share : 0;
}

export async function followWatch(session: Session, watch: Watch, known: KnownVideo[]): Promise<void> {
  const { context, youtube } = session;
  const recent = addSource(session, 'new uploads');
  session.sources.push(session.refreshed);
  await readPlainCounts(session, known, watch.acts);
  // Titles can wait a few days, so only the videos whose counts need units have a claim on them.
  const onUnits = Math.max(0, videosOnList(unread(session, known), watch.acts).length - countsLeft(session));
  const reader = channelReader(session, watch, watch.state, new Set(known.map(({ id }) => id)));
  const channels = inOrderOfNeed(watch, context.now());
  const gapsOf = ({ id }: Channel): Gap[] => watch.state.channels[id]!.gaps;

  /** A page from each channel in turn, so that one long catalogue holds up no other. */
  async function fillGaps(
    from: Channel[],
    isWanted: (gap: Gap) => boolean,
    keep: number,
    source: SourceCount,
  ): Promise<void> {
    for (let open = from; open.length > 0; open = open.filter((channel) => !reader.failed.has(channel))) {
      open = open.filter((channel) => gapsOf(channel).some(isWanted));
      for (const channel of open) {
        if (!reader.canRead(keep)) return;
        source.videos += await reader.readGap(channel, gapsOf(channel).find(isWanted)!);
      }
    }
  }

  const keep = youtube.callsLeft() - discoveryCalls(watch, youtube.callsLeft(), onUnits);
  for (const [at, channel] of channels.entries()) {
    if (!reader.canRead(keep)) break;
    context.log.progress('channels', at, channels.length);
    recent.videos += await reader.readNewest(channel);
  }
  context.log.progress('channels', 1, 1);
  await fillGaps(channels, (gap) => gap.until !== undefined, keep, recent);
  await askForCounts(session, 1);
  await readSubscribers(session, watch.subscribersDue);

  const unfinished = channels.filter((channel) => gapsOf(channel).length > 0);
  const reserved = unfinished.length > 0 ? backfillCalls(youtube.callsLeft(), onUnits) : 0;
  await readDetails(session, known, youtube.callsLeft() - reserved, watch.acts);
  if (unfinished.length === 0) return;

  const older = addSource(session, 'back catalogues');
  await fillGaps(
    unfinished.filter((channel) => isPrimary(watch, channel)),
    () => true,
    0,
    older,
  );
  await fillGaps(unfinished, () => true, 0, older);
  await askForCounts(session, 1);
}

const isPrimary = ({ state }: Watch, channel: Channel): boolean =>
  channel.isPrimary || Boolean(state.channels[channel.id]!.hasVideos);

/**
 * Channels that carry the acts, then those that might, each by how long it has waited. One of the latter goes first once
 * it is overdue, so that a short quota still reaches them all.
 */
function inOrderOfNeed(watch: Watch, now: number): Channel[] {
  const { channels, startedAt } = watch.state;
  const waitOf = ({ id }: Channel): number => now - (channels[id]!.checkedAt ?? startedAt - dayMs);
  const byWait = watch.channels.toSorted((a, b) => waitOf(b) - waitOf(a));
  const others = byWait.filter((channel) => !isPrimary(watch, channel));
  const overdue = others.slice(0, 1).filter((channel) => waitOf(channel) > maxRunsBetweenReads * dayMs);
  return [...overdue, ...byWait.filter((channel) => isPrimary(watch, channel)), ...others.slice(overdue.length)];
}
