// New counts for the lake's videos: from `videos.batchGetStats`, on its own quota, and from `videos.list` where the
// title or a premiere's times are wanted too.
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs } from '../../../runtime/time.ts';
import { type VideoDetails, videosIn } from '../landing/replies.ts';
import { pageSize } from './client.ts';
import { WrongClockError } from './errors.ts';
import { type KnownVideo, refreshOrder } from './known-videos.ts';
import { checkBudget, lookUp, type Session } from './session.ts';

/** YouTube's policy lets a title be kept for 30 days. The rest of those allow for a short quota and missed runs. */
export const titleLifeDays = 21;

/** A video without views may be a premiere whose times were not read, as when it came from a file. */
export const needsDetails = ({ titledAt, views, isWaiting }: KnownVideo, now: number): boolean =>
  isWaiting || !views || now - titledAt >= titleLifeDays * dayMs;

/** Those that this fetch has not asked about yet. */
export const unread = ({ sightings, absent }: Session, videos: KnownVideo[]): KnownVideo[] =>
  videos.filter(({ id }) => !sightings.has(id) && !absent.has(id));

/** How many more videos `readCounts` can read. */
export const countsLeft = ({ youtube, statsRefusal }: Session): number =>
  statsRefusal === undefined ? youtube.statsLeft() * pageSize : 0;

/**
 * Reads the counts of the videos of which nothing else is wanted. It costs no unit. That call may skip a video that is
 * there, so one that it misses for the first time is left for `readDetails`.
 */
export async function readPlainCounts(session: Session, videos: KnownVideo[], watched?: Set<string>): Promise<void> {
  const now = session.context.now();
  const plain = videos.filter((video) => !needsDetails(video, now));
  await readCounts(session, plain, watched);
  for (const { id, absentSince } of plain) if (absentSince === null) session.absent.delete(id);
}

/** Any failure leaves the remaining videos to `readDetails`, which meets it too if it is about the key or the network. */
export async function readCounts(session: Session, videos: KnownVideo[], watched?: Set<string>): Promise<void> {
  const due = refreshOrder(unread(session, videos), countsLeft(session), session.context.now(), watched);
  try {
    await readInBatches(
      session,
      due,
      () => countsLeft(session) > 0,
      async (ids) => {
        const params = { part: ['id,snippet,statistics'], id: [ids.join(',')] };
        const { items } = await session.youtube.list({ resource: 'videoStats', params });
        return new Map(videosIn(items).map((facts) => [facts.video_id, facts]));
      },
      // A premiere's publish time is its opening, of which this call knows nothing.
      (facts, { channelId, openedAt }) => ({
        ...facts,
        author_id: channelId,
        ts: openedAt === null ? facts.ts : new Date(openedAt).toISOString(),
      }),
    );
  } catch (error) {
    if (!(error instanceof PipelineError) || error instanceof WrongClockError) throw error;
    session.statsRefusal = error.message;
  }
}

/** Reads videos in full, with at most `calls` units. Waiting premieres come first. */
export function readDetails(
  session: Session,
  videos: KnownVideo[],
  calls: number,
  watched?: Set<string>,
): Promise<void> {
  const wanted = unread(session, videos);
  const slots = Math.max(0, calls) * pageSize;
  const ordered = refreshOrder(wanted, slots, session.context.now(), watched);
  const due = [...new Set([...wanted.filter(({ isWaiting }) => isWaiting), ...ordered])].slice(0, slots);
  return readInBatches(
    session,
    due,
    () => checkBudget(session, 1),
    (ids) => lookUp(session, ids),
    // A premiere may be called off and published as any other video.
    (facts, { isWaiting }) =>
      isWaiting && facts.due_at === null ? { ...facts, opened_at: facts.opened_at ?? facts.ts } : facts,
  );
}

async function readInBatches(
  session: Session,
  due: KnownVideo[],
  canAsk: () => boolean,
  ask: (ids: string[]) => Promise<Map<string | null, VideoDetails>>,
  complete: (facts: VideoDetails, known: KnownVideo) => VideoDetails,
): Promise<void> {
  const { context, sightings, absent, refreshed } = session;
  for (let at = 0; at < due.length && !session.stop?.aborted && canAsk(); at += pageSize) {
    context.log.progress('refresh', at, due.length);
    const batch = due.slice(at, at + pageSize);
    const found = await ask(batch.map(({ id }) => id));
    const fetchedAt = context.now();
    for (const known of batch) {
      const facts = found.get(known.id);
      if (!facts) absent.add(known.id);
      else
        sightings.set(known.id, {
          kind: 'refresh',
          rank: ++refreshed.videos,
          facts: complete(facts, known),
          fetchedAt,
        });
    }
  }
  context.log.progress('refresh', 1, 1);
}
