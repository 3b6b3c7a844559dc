// What the sources of one fetch share: the sightings so far, the budget, and the call that describes videos.
import type { Context } from '../../../engine/context.ts';
import type { PipelineError } from '../../../runtime/errors.ts';
import type { LandingRow } from '../landing/landing.ts';
import { type VideoDetails, type VideoFacts, videosIn } from '../landing/replies.ts';
import { pageSize, type YouTube } from './client.ts';
import type { YouTubeOptions } from './options.ts';

/** How many videos a listing, or the refresh, gave. */
export interface SourceCount {
  source: string;
  videos: number;
}

/** A channel's id, its subscribers unless they are hidden, and when they were read. */
export type SubscriberCount = [channelId: string, subscribers: number | null, fetchedAt: number];

export interface Collected {
  rows: LandingRow[];
  sources: SourceCount[];
  subscribers: SubscriberCount[];
  /** Known videos that YouTube left out of its replies. */
  absent: Set<string>;
  /** Why `videos.batchGetStats` could not be used, if it could not. */
  statsRefusal?: string;
  /** --quota ended the work early. */
  budgetSpent: boolean;
  /** What went wrong on the way. The rows that came are good all the same. */
  failures: PipelineError[];
}

export interface Sighting {
  kind: 'search' | 'uploads' | 'trending' | 'refresh';
  /** From 1, within its listing. */
  rank: number;
  facts: VideoDetails;
  fetchedAt: number;
  /** Where it stands on each country's chart. */
  places?: { country: string; rank: number }[];
}

export interface Session extends Omit<Collected, 'rows'> {
  context: Context;
  youtube: YouTube;
  options: YouTubeOptions;
  /** Once aborted, no further page or refresh is asked for. */
  stop?: AbortSignal;
  sightings: Map<string, Sighting>;
  /** Listed videos whose counts have yet to be asked for. They wait for a full call of 50. */
  uncounted: string[];
  refreshed: SourceCount;
}

export const videoParts = ['snippet,statistics,contentDetails,liveStreamingDetails'];

export function isInPeriod(
  { ts }: VideoFacts,
  { publishedAfter = -Infinity, publishedBefore = Infinity }: YouTubeOptions,
): boolean {
  const published = Date.parse(ts ?? '');
  return published >= publishedAfter && published <= publishedBefore;
}

export function addSource({ sources }: Session, name: string): SourceCount {
  const source = { source: name, videos: 0 };
  sources.push(source);
  return source;
}

/** Whether --quota allows this many more calls. If not, the session records that the quota cut it short. */
export function checkBudget(session: Session, calls: number): boolean {
  const affordable = session.youtube.callsLeft() >= calls;
  if (!affordable) session.budgetSpent = true;
  return affordable;
}

/** The videos that still exist, of at most 50. */
export async function lookUp({ youtube }: Session, ids: string[]): Promise<Map<string | null, VideoDetails>> {
  const { items } = await youtube.list({ resource: 'videos', params: { part: videoParts, id: [ids.join(',')] } });
  return new Map(videosIn(items).map((facts) => [facts.video_id, facts]));
}

/** Gets the counts of listed videos, 50 a call, for as long as at least `minBatch` are waiting. */
export async function askForCounts(session: Session, minBatch: number): Promise<void> {
  const { context, sightings, uncounted } = session;
  while (uncounted.length >= minBatch && checkBudget(session, 1)) {
    const ids = uncounted.splice(0, pageSize);
    const videos = await lookUp(session, ids);
    for (const id of ids) {
      const listed = sightings.get(id)!;
      const stated = Object.entries(videos.get(id) ?? {}).filter(([, value]) => value !== null);
      sightings.set(id, {
        ...listed,
        facts: { ...listed.facts, ...Object.fromEntries(stated) },
        fetchedAt: context.now(),
      });
    }
  }
}
