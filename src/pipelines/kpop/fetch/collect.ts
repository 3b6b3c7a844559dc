import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { parseIsoDuration, secondMs } from '../../../runtime/time.ts';
import type { LandingRow } from '../landing.ts';
import type { KnownVideo } from './known-videos.ts';
import type { Listing } from './listings.ts';
import { fetchDefaults, type FetchOptions } from './options.ts';
import { readListings } from './read-listings.ts';
import { askForCounts, type Collected, refresh, type Session, type Sighting } from './session.ts';
import { followWatch, type Watch } from './watch.ts';
import type { YouTube } from './youtube.ts';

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
