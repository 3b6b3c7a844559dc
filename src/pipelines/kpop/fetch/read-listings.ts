// Pages through searches, charts and channels' uploads, for a fetch that keeps no place in them.
import { PipelineError } from '../../../runtime/errors.ts';
import { type Listing, uploadsOf } from './listings.ts';
import { askForCounts, checkBudget, isInPeriod, type Session } from './session.ts';
import { videosIn } from './video-facts.ts';
import { callsFor, pageSize, type Request, type YouTube } from './youtube.ts';
import { NoSuchChannelError, RequestError, SearchQuotaError } from './youtube-errors.ts';

/** A list that keeps giving tokens but no new videos must not use up the quota. */
const maxPagesWithoutNewVideos = 5;

export async function readListings(session: Session, listings: Listing[]): Promise<void> {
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
