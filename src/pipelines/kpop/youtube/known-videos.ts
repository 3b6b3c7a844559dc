import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { dayMs, dayOf, hourMs } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { latestPremieres } from '../bronze/side-tables.ts';
import { bronzeTable, premieresTable } from '../bronze/tables.ts';
import { bronzeChangeSince, dailyState } from '../silver/state.ts';
import { dailyTable, videoDailyTable, videosTable } from '../tables.ts';
import { patienceDays } from './gone.ts';
import knownSql from './known-videos.sql';
import { goneTable } from './tables.ts';

export interface KnownVideo {
  id: string;
  artist: string;
  channelId: string | null;
  /** Milliseconds, and 0 when unknown. */
  publishedAt: number;
  lastSeen: number;
  titledAt: number;
  views: number | null;
  /** Views a day: over the last week where that was measured, else since publication. */
  pace: number;
  /** Silver measured some of its time in the last week. */
  isMeasured: boolean;
  /** A premiere that has not opened. */
  isWaiting: boolean;
  dueAt: number | null;
  openedAt: number | null;
  /** When YouTube began to leave it out of its replies. */
  absentSince: number | null;
}

const weekMs = 7 * dayMs;

/**
 * The lake's videos, without those long absent. It reads a row per video and a week of days, not the history.
 * `publishedAfter` keeps only those that are new or may be premieres, and leaves the days unread.
 */
export async function knownVideos({ store, local, now }: Context, publishedAfter?: number): Promise<KnownVideo[]> {
  const silver = dailyState(await openTable(store, dailyTable));
  const [bronze, videos, videoDaily, gone, premieres] = await together(
    openTable(store, bronzeTable),
    openTable(store, videosTable),
    openTable(store, videoDailyTable),
    openTable(store, goneTable),
    openTable(store, premieresTable),
  );
  // After bronze was rebuilt or restored, only bronze can say what is known, until silver's next run.
  const backlog = await bronzeChangeSince(silver, bronze);
  const usesSilver = silver !== undefined && (backlog === 'same' || backlog === 'appended');
  const readBatch = usesSilver ? silver.bronze.batch : -1;
  const unread = usesSilver ? filesInRange(bronze.files, 'ingest_batch', readBatch + 1) : bronze.files;
  const since = dayOf(now() - weekMs);
  const recentDays = publishedAfter ? [] : filesInRange(videoDaily.files, 'day', Date.parse(since));

  const known = await local.query<KnownVideo>(knownSql, {
    videos: await scanTable(local, videos, { files: usesSilver ? videos.files : [] }),
    videoDaily: await scanTable(local, videoDaily, { files: recentDays }),
    unread: await scanTable(local, bronze, { files: unread }),
    gone: await scanTable(local, gone),
    premieres: await latestPremieres(local, premieres),
    patienceMs: patienceDays * dayMs,
    publishedAfter,
    readBatch,
    since,
    other: otherArtist,
    weekMs,
    dayMs,
    minAgeMs: hourMs,
  });
  // Imported ids can be any text, and a comma in one would ask for two videos.
  return known.filter(({ id }) => /^[\w-]+$/.test(id));
}

/** Silver measures between sightings at most 8 days apart. A read every 6 daily runs allows for two missed runs. */
export const maxRunsBetweenReads = 6;
const newForMs = 14 * dayMs;
/** A video is fast at this many times the median pace, and at least `minFastPace` views a day. */
const fastFactor = 5;
const minFastPace = 100;
/** Of the videos that a run can read, how many may go to new and fast ones. */
const priorityShare = { min: 0.2, max: 0.75 };

/** The videos to refresh, at most `slots`: the watched acts' videos, then other acts', and `OTHER` last. */
export function refreshOrder(videos: KnownVideo[], slots: number, now: number, watched?: Set<string>): KnownVideo[] {
  const rankOf = ({ artist }: KnownVideo): number => (artist === otherArtist ? 2 : watched?.has(artist) ? 0 : 1);
  let chosen: KnownVideo[] = [];
  for (const rank of [0, 1, 2]) {
    const group = videos.filter((video) => rankOf(video) === rank);
    if (chosen.length < slots) chosen = chosen.concat(choose(group, slots - chosen.length, now));
  }
  return chosen;
}

/**
 * New and fast videos first, but only so many that the others are still read within `maxRunsBetweenReads`. Then those
 * that have waited longest.
 */
function choose(videos: KnownVideo[], slots: number, now: number): KnownVideo[] {
  if (slots >= videos.length) return videos.toSorted(newestFirst);
  const affordable = (maxRunsBetweenReads * slots - videos.length) / (maxRunsBetweenReads - 1);
  const limit = Math.ceil(Math.min(Math.max(affordable, priorityShare.min * slots), priorityShare.max * slots));
  const first = new Set(newAndFast(videos, now).slice(0, limit));
  const rest = videos.filter((video) => !first.has(video)).sort((a, b) => a.lastSeen - b.lastSeen || newestFirst(a, b));
  return [...first, ...rest].slice(0, slots);
}

const newestFirst = (a: KnownVideo, b: KnownVideo): number => b.publishedAt - a.publishedAt || (a.id < b.id ? -1 : 1);

/** The fastest video, the newest, the second fastest and so on, so that a short quota reaches both kinds. */
function newAndFast(videos: KnownVideo[], now: number): KnownVideo[] {
  const median = Float64Array.from(videos, ({ pace }) => pace).sort()[videos.length >> 1] ?? 0;
  const fast = videos
    .filter(({ pace }) => pace >= Math.max(fastFactor * median, minFastPace))
    .sort((a, b) => b.pace - a.pace || newestFirst(a, b));
  const recent = videos.filter(({ publishedAt }) => publishedAt >= now - newForMs).sort(newestFirst);
  const pairs = Array.from({ length: Math.max(fast.length, recent.length) }, (_, at) => [fast[at], recent[at]]);
  return [...new Set(pairs.flat().filter((video) => video !== undefined))];
}
