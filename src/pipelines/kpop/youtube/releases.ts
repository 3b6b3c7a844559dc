// `--releases`: the hourly run. It finds new uploads, and reads videos in their first days and premieres about to open.
// It leaves the watch list's place in each channel alone, so it can run beside the daily job.
import type { Context } from '../../../engine/context.ts';
import { isObject } from '../../../runtime/json.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { videosIn } from '../landing/replies.ts';
import { noteChannelFailure, pageCost } from './channel-reader.ts';
import type { Channel, ChannelList } from './channels.ts';
import { callsFor, pageSize } from './client.ts';
import type { KnownVideo } from './known-videos.ts';
import { uploadsRequest } from './listings.ts';
import { readDetails, readPlainCounts } from './refresh.ts';
import { addSource, askForCounts, type Session } from './session.ts';

export const releaseMs = 3 * dayMs;
/** So that an hourly run reads a premiere at least once just before it opens. */
const aboutToOpenMs = 2 * hourMs;
const checksKey = 'data/watch/releases.json';

/** When each channel was last looked at, by its id. It only decides whose turn it is, so a damaged file is a new one. */
export type ChannelChecks = Record<string, number>;

export interface ReleaseWatch extends ChannelList {
  checks: ChannelChecks;
}

export async function openReleaseWatch({ store, now }: Context, list: ChannelList): Promise<ReleaseWatch> {
  let saved: unknown;
  try {
    saved = JSON.parse(String((await store.read(checksKey)) ?? '{}'));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  const past = Object.entries(isObject(saved) ? saved : {}).filter(([, time]) => Number(time) <= now());
  return { ...list, checks: Object.fromEntries(past) as ChannelChecks };
}

export function saveReleaseWatch({ store }: Context, { checks }: ReleaseWatch): Promise<void> {
  return store.replace(checksKey, JSON.stringify(checks));
}

/** A premiere that is days overdue is left to the daily run. */
export function releasesAmong(known: KnownVideo[], now: number): KnownVideo[] {
  return known.filter(({ isWaiting, dueAt, openedAt, publishedAt }) => {
    const start = (isWaiting ? dueAt : openedAt) ?? publishedAt;
    return start > now - releaseMs && start <= now + aboutToOpenMs;
  });
}

export async function followReleases(session: Session, watch: ReleaseWatch, known: KnownVideo[]): Promise<void> {
  const { context, youtube, uncounted } = session;
  const releases = releasesAmong(known, context.now());
  const recent = addSource(session, 'new uploads');
  session.sources.push(session.refreshed);
  await readPlainCounts(session, releases);
  await readDetails(session, releases, Math.ceil(youtube.callsLeft() / 2));

  const knownById = new Map(known.map((video) => [video.id, video]));
  const canRead = (): boolean => !session.stop?.aborted && youtube.callsLeft() >= pageCost + callsFor(uncounted.length);

  /** Pages until the uploads are older than the last look. */
  async function readNewUploads(channel: Channel): Promise<void> {
    const oldest = context.now() - releaseMs;
    for (let pageToken: string | undefined; ;) {
      const page = await youtube.list(uploadsRequest(channel.id, pageToken));
      const videos = videosIn(page.items);
      for (const facts of videos) {
        const [id, published] = [facts.video_id, Date.parse(facts.ts ?? '')];
        if (id === null || !(published > oldest) || session.sightings.has(id)) continue;
        const seen = knownById.get(id);
        // A premiere's publish time moves when it opens, which gives away one that was brought forward.
        const hasOpened = seen && !seen.views && published > seen.lastSeen && published <= context.now();
        if (seen ? !hasOpened : channel.accepts?.(facts) === false) continue;
        session.sightings.set(id, { kind: 'uploads', rank: ++recent.videos, facts, fetchedAt: context.now() });
        uncounted.push(id);
      }
      await askForCounts(session, pageSize);
      const hasMore = Date.parse(videos.at(-1)?.ts ?? '') > Math.max(oldest, watch.checks[channel.id] ?? 0);
      if (!hasMore || !page.nextPageToken || page.nextPageToken === pageToken || !canRead()) return;
      pageToken = page.nextPageToken;
    }
  }

  for (const channel of inTurn(watch, youtube.callsLeft())) {
    if (!canRead()) break;
    await readNewUploads(channel).catch((error: unknown) => noteChannelFailure(session, watch, channel, error));
    watch.checks[channel.id] = context.now();
  }
  await askForCounts(session, 1);
}

/** Labels, where most big releases appear, on every run, with up to half of the calls. The rest by how long they waited. */
function inTurn({ channels, checks }: ReleaseWatch, calls: number): Channel[] {
  const byWait = channels.toSorted((a, b) => (checks[a.id] ?? 0) - (checks[b.id] ?? 0));
  const labels = byWait.filter(({ isShared, isPrimary }) => isShared && isPrimary).slice(0, Math.floor(calls / 2));
  return [...new Set([...labels, ...byWait])];
}
