import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { parseIsoDuration, secondMs } from '../../../runtime/time.ts';
import type { LandingRow } from '../landing.ts';
import { type Listing, uploadsOf, videoParts } from './listings.ts';
import { fetchDefaults, type FetchOptions } from './options.ts';
import { factsOf, isPlaceholder, type Item, type VideoFacts } from './replies.ts';
import { pageSize, type Request, RequestError, SearchQuotaError, type YouTube } from './youtube.ts';

export interface Collected {
  rows: LandingRow[];
  /** How many videos each listing, and the refresh, gave. */
  sources: { source: string; videos: number }[];
  /** Known videos that YouTube no longer returns: deleted, or made private. */
  gone: string[];
  /** --quota ended the work early. */
  budgetSpent: boolean;
  /** What went wrong on the way. The rows that came are good all the same. */
  failures: PipelineError[];
}

type Facts = VideoFacts & { duration: string | null };

interface Sighting {
  kind: Listing['kind'] | 'refresh';
  /** From 1, within its listing. */
  rank: number;
  facts: Facts;
  fetchedAt: number;
}

interface Session extends Omit<Collected, 'rows'> {
  context: Context;
  youtube: YouTube;
  options: FetchOptions;
  /** Once aborted, no further page or refresh is asked for. */
  stop?: AbortSignal;
  sightings: Map<string, Sighting>;
  /** Listed videos whose counts have yet to be asked for. They wait for a full call of 50. */
  uncounted: string[];
}

/** A list that keeps giving tokens but no new videos must not eat the quota. */
const mostBarrenPages = 5;
/** After `stop`, the call under way and the counts of the videos already listed get this long. */
const stopGraceMs = 2 * secondMs;

/** Reads the listings, then refreshes `known` videos in their order, for as long as the budget, YouTube and `stop` allow. */
export async function collect(
  context: Context,
  youtube: YouTube,
  work: { listings: Listing[]; known?: string[]; stop?: AbortSignal },
  options: FetchOptions,
): Promise<Collected> {
  const outcome = { sources: [], gone: [], budgetSpent: false, failures: [] };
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
    ...outcome,
  };
  try {
    await readListings(session, work.listings);
    await askForCounts(session, 1);
    if (work.known) await refresh(session, work.known);
  } catch (error) {
    if (error instanceof PipelineError) session.failures.push(error);
    else if (!cutOff.signal.aborted) throw error;
  }
  const { sightings, sources, gone, budgetSpent, failures } = session;
  const rows = [...sightings.values()].flatMap((sighting) => rowOf(sighting, options) ?? []);
  return { rows, sources, gone, budgetSpent, failures };
}

async function readListings(session: Session, listings: Listing[]): Promise<void> {
  let canSearch = true;
  for (const listing of listings) {
    if (session.stop?.aborted) return;
    if (listing.kind === 'search' && !canSearch) continue;
    try {
      await readListing(session, listing);
    } catch (error) {
      if (error instanceof RequestError) session.failures.push(new PipelineError(`${listing.label}: ${error.message}`));
      else if (error instanceof SearchQuotaError) session.failures.push(error);
      else throw error;
      canSearch &&= !(error instanceof SearchQuotaError);
    }
  }
}

async function readListing(session: Session, listing: Listing): Promise<void> {
  const { context, youtube, options, sightings, uncounted } = session;
  const { kind, limit, handle } = listing;
  const source = { source: listing.label, videos: 0 };
  session.sources.push(source);
  // A page is only worth its call if the counts of its videos can be paid for too.
  const pageCost = (): number =>
    1 +
    Math.ceil((uncounted.length + (kind === 'trending' ? 0 : Math.min(pageSize, limit - source.videos))) / pageSize);
  if (handle && !canAfford(session, 1 + pageCost())) return;
  const params = { ...listing.request.params, ...(handle && { playlistId: await uploadsOfHandle(youtube, handle) }) };

  const listed = new Set<string>();
  let pageToken: string | undefined;
  for (let barrenPages = 0; barrenPages < mostBarrenPages && canAfford(session, pageCost());) {
    const page = await youtube.list({
      ...listing.request,
      params: { ...params, ...(pageToken && { pageToken }) },
    } as Request);
    const videos = page.items.filter((item) => !isPlaceholder(item)).map(factsWithDuration);
    barrenPages++;
    for (const facts of videos) {
      const id = facts.video_id;
      if (id === null || listed.has(id) || source.videos === limit) continue;
      listed.add(id);
      barrenPages = 0;
      if (kind === 'uploads' && !isInPeriod(facts, options)) continue;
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

function factsWithDuration(item: Item): Facts {
  return { ...factsOf(item), duration: (item.contentDetails as { duration?: string } | undefined)?.duration ?? null };
}

async function uploadsOfHandle(youtube: YouTube, handle: string): Promise<string> {
  const { items } = await youtube.list({ resource: 'channels', params: { part: ['id'], forHandle: handle } });
  const id = items[0]?.id;
  if (typeof id !== 'string') throw new RequestError('no channel has this handle. Check its spelling.');
  return uploadsOf(id);
}

function isInPeriod(
  { ts }: VideoFacts,
  { publishedAfter = -Infinity, publishedBefore = Infinity }: FetchOptions,
): boolean {
  const published = Date.parse(ts ?? '');
  return published >= publishedAfter && published <= publishedBefore;
}

function canAfford(session: Session, calls: number): boolean {
  const affordable = session.youtube.callsLeft() >= calls;
  session.budgetSpent ||= !affordable;
  return affordable;
}

/** The videos that still exist, of at most 50. */
async function lookUp({ youtube }: Session, ids: string[]): Promise<Map<string | null, Facts>> {
  const { items } = await youtube.list({ resource: 'videos', params: { part: videoParts, id: [ids.join(',')] } });
  return new Map(items.map(factsWithDuration).map((facts) => [facts.video_id, facts]));
}

async function askForCounts(session: Session, fewest: number): Promise<void> {
  const { context, sightings, uncounted } = session;
  while (uncounted.length >= fewest && canAfford(session, 1)) {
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

async function refresh(session: Session, known: string[]): Promise<void> {
  const { context, sightings, gone } = session;
  const source = { source: 'refresh', videos: 0 };
  session.sources.push(source);
  const due = known.filter((id) => !sightings.has(id));
  for (let at = 0; at < due.length && !session.stop?.aborted && canAfford(session, 1); at += pageSize) {
    context.log.progress('refresh', at, due.length);
    const ids = due.slice(at, at + pageSize);
    const videos = await lookUp(session, ids);
    for (const id of ids) {
      const facts = videos.get(id);
      if (facts) sightings.set(id, { kind: 'refresh', rank: ++source.videos, facts, fetchedAt: context.now() });
      else gone.push(id);
    }
  }
  context.log.progress('refresh', 1, 1);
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
