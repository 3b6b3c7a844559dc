import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { parseIsoDuration, secondMs } from '../../../runtime/time.ts';
import type { LandingRow } from '../landing/landing.ts';
import { videosIn } from '../landing/replies.ts';
import {
  callsFor,
  NoSuchChannelError,
  pageSize,
  type Request,
  RequestError,
  SearchQuotaError,
  type YouTube,
} from './client.ts';
import type { KnownVideo } from './known-videos.ts';
import { type Listing, uploadsOf } from './listings.ts';
import { fetchDefaults, type FetchOptions } from './options.ts';
import {
  askForCounts,
  checkBudget,
  type Collected,
  isInPeriod,
  refresh,
  type Session,
  type Sighting,
} from './session.ts';
import { followWatch, type Watch } from './watch.ts';

export interface Work {
  listings: Listing[];
  /** The videos to refresh. */
  known?: KnownVideo[];
  watch?: Watch;
  stop?: AbortSignal;
}

/** After `stop`, the call under way and the counts of the videos already listed get this long. */
const stopGraceMs = 2 * secondMs;

/** Reads the listings, then follows the watch list or refreshes, for as long as the budget, YouTube and `stop` allow. */
export async function collect(
  context: Context,
  youtube: YouTube,
  work: Work,
  options: FetchOptions,
): Promise<Collected> {
  const { stop } = work;
  const cutOff = new AbortController();
  stop?.addEventListener('abort', () => setTimeout(() => cutOff.abort(), stopGraceMs).unref(), { once: true });
  const session: Session = {
    context,
    youtube: { ...youtube, list: (request) => youtube.list(request, cutOff.signal) },
    options,
    stop,
    sightings: new Map(),
    uncounted: [],
    sources: [],
    gone: [],
    budgetSpent: false,
    failures: [],
  };
  try {
    await readListings(session, work.listings);
    await askForCounts(session, 1);
    if (work.watch) await followWatch(session, work.watch, work.known ?? []);
    else if (work.known)
      await refresh(session, work.known, { calls: youtube.callsLeft(), maxVideos: options.maxItems });
  } catch (error) {
    if (error instanceof PipelineError) session.failures.push(error);
    else if (!cutOff.signal.aborted) throw error;
  }
  const { sightings, sources, gone, budgetSpent, failures } = session;
  const rows = [...sightings.values()].flatMap((sighting) => rowOf(sighting, options) ?? []);
  return { rows, sources, gone, budgetSpent, failures };
}

/** Undefined for a video without a publish time, which no later step could place. */
function rowOf({ kind, rank, facts, fetchedAt }: Sighting, options: FetchOptions): LandingRow | undefined {
  const ts = Date.parse(facts.ts ?? '');
  if (Number.isNaN(ts)) return undefined;
  const count = (text: string | null): number | undefined => (/^\d+$/.test(text ?? '') ? Number(text) : undefined);
  const searchLanguage = options.relevanceLanguage ?? fetchDefaults.relevanceLanguage;
  return {
    post_id: `${kind}${rank}_${facts.video_id}`,
    text: facts.text ?? '',
    lang: facts.lang ?? (kind === 'search' ? searchLanguage : null),
    ts,
    author_id: facts.author_id,
    video_id: facts.video_id!,
    source: 'yt',
    channel_title: facts.channel_title ?? undefined,
    fetched_at: fetchedAt,
    view_count: count(facts.view_count),
    like_count: count(facts.like_count),
    comment_count: count(facts.comment_count),
    // A stream that is live or still to come has the duration P0D.
    duration_seconds: Math.round((parseIsoDuration(facts.duration ?? '') ?? 0) / secondMs) || undefined,
  };
}

// Pages through searches, charts and channels' uploads, for a fetch that keeps no place in them.

/** A list that keeps giving tokens but no new videos must not use up the quota. */
const maxPagesWithoutNewVideos = 5;

async function readListings(session: Session, listings: Listing[]): Promise<void> {
  let canSearch = true;
  for (const listing of listings) {
    if (session.stop?.aborted) return;
    if (listing.kind === 'search' && !canSearch) continue;
    try {
      await readListing(session, listing);
    } catch (error) {
      if (error instanceof NoSuchChannelError && listing.accepts)
        session.context.log.debug(`${listing.label}: ${error.message}`);
      else if (error instanceof RequestError)
        session.failures.push(new PipelineError(`${listing.label}: ${error.message}`));
      else if (error instanceof SearchQuotaError) {
        session.failures.push(error);
        canSearch = false;
      } else throw error;
    }
  }
}

async function readListing(session: Session, listing: Listing): Promise<void> {
  const { context, youtube, options, sightings, uncounted } = session;
  const { kind, limit, handle, accepts, maxPages = Infinity } = listing;
  const source = { source: listing.label, videos: 0 };
  if (!accepts) session.sources.push(source);
  // A page is only worth its call if the counts of its videos can be paid for too.
  const pageCost = (): number =>
    1 + callsFor(uncounted.length + (kind === 'trending' ? 0 : Math.min(pageSize, limit - source.videos)));
  if (handle && !checkBudget(session, 1 + pageCost())) return;
  const params = { ...listing.request.params, ...(handle && { playlistId: await uploadsOfHandle(youtube, handle) }) };

  const listed = new Set<string>();
  let pageToken: string | undefined;
  let pagesWithoutNewVideos = 0;
  for (let pages = 0; pages < maxPages && pagesWithoutNewVideos < maxPagesWithoutNewVideos; pages++) {
    if (!checkBudget(session, pageCost())) return;
    const page = await youtube.list({
      ...listing.request,
      params: { ...params, ...(pageToken && { pageToken }) },
    } as Request);
    const videos = videosIn(page.items);
    pagesWithoutNewVideos++;
    for (const facts of videos) {
      const id = facts.video_id;
      if (id === null || listed.has(id) || source.videos === limit) continue;
      listed.add(id);
      pagesWithoutNewVideos = 0;
      if (kind === 'uploads' && !isInPeriod(facts, options)) continue;
      if (accepts?.(facts) === false) continue;
      // Of the many channels that acts share, only those that gave something are reported.
      if (accepts && source.videos === 0) session.sources.push(source);
      source.videos++;
      if (sightings.has(id)) continue;
      sightings.set(id, { kind, rank: source.videos, facts, fetchedAt: context.now() });
      if (kind !== 'trending') uncounted.push(id);
    }
    await askForCounts(session, pageSize);
    // Uploads come newest first.
    const isPastPeriod = kind === 'uploads' && Date.parse(videos.at(-1)?.ts ?? '') < (options.publishedAfter ?? 0);
    pageToken = page.nextPageToken;
    if (!pageToken || source.videos === limit || isPastPeriod || session.stop?.aborted) return;
  }
}

async function uploadsOfHandle(youtube: YouTube, handle: string): Promise<string> {
  const { items } = await youtube.list({ resource: 'channels', params: { part: ['id'], forHandle: handle } });
  const id = items[0]?.id;
  if (typeof id !== 'string') throw new RequestError('no channel has this handle. Check its spelling.');
  return uploadsOf(id);
}
