import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { dayMs, dayOf, hourMs } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { bronzeChangeSince, dailyState } from '../silver/state.ts';
import { bronzeTable, dailyTable, videoDailyTable, videosTable } from '../tables.ts';
import knownSql from './known-videos.sql';
import { goneTable } from './tables.ts';

export interface KnownVideo {
  id: string;
  artist: string;
  /** Milliseconds, and 0 when unknown. */
  publishedAt: number;
  lastSeen: number;
  /** Views a day: over the last week where that was measured, else since publication. */
  pace: number;
  /** Silver measured some of its time in the last week. */
  isMeasured: boolean;
}

const weekMs = 7 * dayMs;

/** The lake's videos, without those found to be gone. It reads a row per video and a week of days, not the history. */
export async function knownVideos({ store, local, now }: Context): Promise<KnownVideo[]> {
  const silver = dailyState(await openTable(store, dailyTable));
  const [bronze, videos, videoDaily, gone] = await together(
    openTable(store, bronzeTable),
    openTable(store, videosTable),
    openTable(store, videoDailyTable),
    openTable(store, goneTable),
  );
  // In format 1, or after bronze was rebuilt or restored, only bronze can say what is known, until silver's next run.
  const backlog = await bronzeChangeSince(silver, bronze);
  const usesSilver = silver !== undefined && (backlog === 'same' || backlog === 'appended');
  const readBatch = usesSilver ? silver.bronze.batch : -1;
  const unread = usesSilver ? filesInRange(bronze.files, 'ingest_batch', readBatch + 1) : bronze.files;
  const since = dayOf(now() - weekMs);
  const recentDays = filesInRange(videoDaily.files, 'day', Date.parse(since));

  const known = await local.query<KnownVideo>(knownSql, {
    videos: await scanTable(local, videos, { files: usesSilver ? videos.files : [] }),
    videoDaily: await scanTable(local, videoDaily, { files: recentDays }),
    unread: await scanTable(local, bronze, { files: unread }),
    gone: await scanTable(local, gone),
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
