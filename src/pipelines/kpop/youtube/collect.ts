import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { parseIsoDuration, secondMs } from '../../../runtime/time.ts';
import type { LandingRow } from '../landing/landing.ts';
import { channelsToRead } from './channels.ts';
import type { YouTube } from './client.ts';
import { QuotaError, WrongClockError } from './errors.ts';
import { type KnownVideo, knownVideos, refreshOrder } from './known-videos.ts';
import { type Listing, listingsOf, readListings } from './listings.ts';
import { fetchDefaults, type YouTubeOptions } from './options.ts';
import { readCounts, readDetails, readPlainCounts, unread } from './refresh.ts';
import { followReleases, openReleaseWatch, releaseMs, releasesAmong, type ReleaseWatch } from './releases.ts';
import { askForCounts, type Collected, type Session, type Sighting } from './session.ts';
import { readWatchState } from './watch-state.ts';
import { followWatch, openWatch, type Watch } from './watch.ts';

/** What the options ask for, given what the lake has. */
export interface Work {
  listings: Listing[];
  /** The lake's videos, if any are to be refreshed. */
  known?: KnownVideo[];
  watch?: Watch;
  releases?: ReleaseWatch;
}

/** After `stop`, the call under way and the counts of the videos already listed get this long. */
const stopGraceMs = 2 * secondMs;

export async function workOf(context: Context, options: YouTubeOptions): Promise<Work> {
  if (options.releases) {
    // With no act named, it follows the daily run's.
    const artist = options.artist ?? (await readWatchState(context))?.list.named;
    const list = await channelsToRead(context, { ...options, artist, watch: true });
    return {
      listings: listingsOf({ channels: [] }, { channel: options.channel }),
      known: await knownVideos(context, context.now() - releaseMs),
      releases: await openReleaseWatch(context, list),
    };
  }
  const list = await channelsToRead(context, options);
  const listings = listingsOf(list, options);
  const known = options.refresh || options.watch ? await knownVideos(context) : undefined;
  if (known?.length === 0 && !options.watch)
    context.log.warn('there is no video to refresh yet: they come from bronze.');
  return { listings, known, watch: options.watch ? await openWatch(context, list, options) : undefined };
}

/** The lake's videos that are to be read. */
export function videosDue(
  { known = [], watch, releases }: Work,
  { maxItems }: YouTubeOptions,
  now: number,
): KnownVideo[] {
  if (releases) return releasesAmong(known, now);
  return watch || maxItems === undefined ? known : refreshOrder(known, maxItems, now);
}

/** Reads the listings and then the lake's videos, for as long as the budget, YouTube and `stop` allow. */
export async function collect(
  context: Context,
  youtube: YouTube,
  work: Work,
  options: YouTubeOptions,
  stop?: AbortSignal,
): Promise<Collected> {
  const { listings, known = [], watch, releases } = work;
  const cutOff = new AbortController();
  stop?.addEventListener('abort', () => setTimeout(() => cutOff.abort(), stopGraceMs).unref(), { once: true });
  const session: Session = {
    context,
    youtube: { ...youtube, list: (request) => youtube.list(request, cutOff.signal) },
    options: releases ? { publishedAfter: context.now() - releaseMs } : options,
    stop,
    sightings: new Map(),
    uncounted: [],
    sources: [],
    refreshed: { source: 'refresh', videos: 0 },
    subscribers: [],
    absent: new Set(),
    budgetSpent: false,
    failures: [],
  };
  const { sightings, sources, refreshed, failures } = session;
  const due = videosDue(work, options, context.now());

  async function spendUnits(): Promise<void> {
    await readListings(session, listings);
    await askForCounts(session, 1);
    if (releases) return followReleases(session, releases, known);
    if (watch) return followWatch(session, watch, known);
    if (!options.refresh) return;
    sources.push(refreshed);
    await readPlainCounts(session, due);
    await readDetails(session, due, youtube.callsLeft());
  }
  try {
    await spendUnits().catch((error: unknown) => {
      if (!(error instanceof QuotaError)) throw error;
      failures.push(error);
    });
    // Where the units did not reach, the counts alone still keep a video measured.
    await readCounts(session, due, watch?.acts);
  } catch (error) {
    if (error instanceof PipelineError && !(error instanceof WrongClockError)) failures.push(error);
    else if (!cutOff.signal.aborted) throw error;
  }
  if (refreshed.videos > 0 && !sources.includes(refreshed)) sources.push(refreshed);

  const { subscribers, absent, statsRefusal } = session;
  const isCutShort = failures.length === 0 && !stop?.aborted && unread(session, due).length > 0;
  const rows = [...sightings.values()].flatMap((sighting) => rowsOf(sighting, options));
  return { rows, sources, subscribers, absent, statsRefusal, budgetSpent: session.budgetSpent || isCutShort, failures };
}

/** A row for each chart that the video is on, or else one. Bronze keeps one of them, and every place. */
function rowsOf({ kind, rank, facts, fetchedAt, places }: Sighting, options: YouTubeOptions): LandingRow[] {
  const time = (text: string | null): number | undefined => Date.parse(text ?? '') || undefined;
  const count = (text: string | null): number | undefined => (/^\d+$/.test(text ?? '') ? Number(text) : undefined);
  const ts = time(facts.ts);
  // No later step could place a video without a publish time.
  if (ts === undefined) return [];
  const searchLanguage = options.relevanceLanguage ?? fetchDefaults.relevanceLanguage;
  const row = {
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
    due_at: time(facts.due_at),
    opened_at: time(facts.opened_at),
  };
  return places?.map(({ country, rank }) => ({ ...row, country, chart_rank: rank })) ?? [row];
}
