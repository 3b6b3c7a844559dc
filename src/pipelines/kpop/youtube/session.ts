// What the sources of one fetch share: the sightings so far, the budget, and the calls that get counts.
import type { Context } from '../../../engine/context.ts';
import type { PipelineError } from '../../../runtime/errors.ts';
import type { LandingRow } from '../landing/landing.ts';
import { type VideoDetails, type VideoFacts, videosIn } from '../landing/replies.ts';
import { pageSize, type YouTube } from './client.ts';
import { type KnownVideo, refreshOrder } from './known-videos.ts';
import { type Listing, videoParts } from './listings.ts';
import type { FetchOptions } from './options.ts';

/** How many videos a listing, or the refresh, gave. */
export interface SourceCount {
  source: string;
  videos: number;
}

export interface Collected {
  rows: LandingRow[];
  sources: SourceCount[];
  /** Known videos that YouTube no longer returns: deleted, or made private. */
  gone: string[];
  /** --quota ended the work early. */
  budgetSpent: boolean;
  /** What went wrong on the way. The rows that came are good all the same. */
  failures: PipelineError[];
}

export interface Sighting {
  kind: Listing['kind'] | 'refresh';
  /** From 1, within its listing. */
  rank: number;
  facts: VideoDetails;
  fetchedAt: number;
}

export interface Session extends Omit<Collected, 'rows'> {
  context: Context;
  youtube: YouTube;
  options: FetchOptions;
  /** Once aborted, no further page or refresh is asked for. */
  stop?: AbortSignal;
  sightings: Map<string, Sighting>;
  /** Listed videos whose counts have yet to be asked for. They wait for a full call of 50. */
  uncounted: string[];
}

export function isInPeriod(
  { ts }: VideoFacts,
  { publishedAfter = -Infinity, publishedBefore = Infinity }: FetchOptions,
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
async function lookUp({ youtube }: Session, ids: string[]): Promise<Map<string | null, VideoDetails>> {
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

/** Reads the counts of the known videos that this fetch has not seen yet, as many as `calls` and `maxVideos` allow. */
export async function refresh(
  session: Session,
  known: KnownVideo[],
  { calls, maxVideos = Infinity, watched }: { calls: number; maxVideos?: number; watched?: Set<string> },
): Promise<void> {
  const { context, sightings, gone } = session;
  const source = addSource(session, 'refresh');
  const unseen = known.filter(({ id }) => !sightings.has(id));
  const wanted = Math.min(unseen.length, maxVideos);
  const due = refreshOrder(unseen, Math.min(wanted, calls * pageSize), context.now(), watched);
  if (due.length < wanted) session.budgetSpent = true;
  for (let at = 0; at < due.length && !session.stop?.aborted && checkBudget(session, 1); at += pageSize) {
    context.log.progress('refresh', at, due.length);
    const ids = due.slice(at, at + pageSize);
    const videos = await lookUp(session, ids);
    for (const id of ids) {
      const facts = videos.get(id);
      if (!facts) {
        gone.push(id);
        continue;
      }
      source.videos++;
      sightings.set(id, { kind: 'refresh', rank: source.videos, facts, fetchedAt: context.now() });
    }
  }
  context.log.progress('refresh', 1, 1);
}
