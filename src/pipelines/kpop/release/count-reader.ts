import type { Engine, Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { dayMs } from '../../../runtime/time.ts';
import { filesInSpans, type Span, spanOfAll } from '../files.ts';
import type { Measurements } from '../silver/measurements.ts';
import { maxIntervalMs } from '../silver/measuring.ts';
import { needsMigration } from '../silver/state.ts';
import type { Video } from './catalog.ts';
import { anyAge, type Counts, readCounts, restoreCounts } from './counts.ts';

export const firstMonth = 30 * dayMs;
/** The count at 30 days may be interpolated from one that was read this late. */
export const firstMonthReach = firstMonth + maxIntervalMs;

/** Where a catalog gets view counts: from files, or in the dashboard from memory. */
export interface CountReader {
  /** Up to the age of `firstMonthReach`, for videos with a time of publication. */
  firstMonths(videos: Video[]): Promise<Counts>;
  /** At least the video's counts from a time on. */
  since(video: Video, time: number): Promise<Counts>;
}

export function fileCountReader(engine: Engine, silver: Measurements): CountReader {
  async function eventsOf(videos: Video[], spans: Span[]): Promise<Relation> {
    const table = silver.tables.events;
    const events = needsMigration(silver.state)
      ? silver.events
      : await scanTable(engine, table, { as: 'release_files', files: filesInSpans(table.files, 'fetched_at', spans) });
    const sql = 'SELECT * FROM {{events}} WHERE video_id IN ($ids) AND fetched_at BETWEEN $first AND $last';
    return engine.view('release_events', sql, {
      events,
      ids: videos.map(({ video_id }) => video_id),
      ...spanOfAll(spans),
    });
  }

  return {
    async firstMonths(videos) {
      const spans = videos.map(({ first_seen, published }) => ({
        first: first_seen,
        last: published! + firstMonthReach,
      }));
      const events = await eventsOf(videos, spans);
      return (await readCounts(engine, events, firstMonthReach)) ?? restoreCounts(engine, events, firstMonthReach);
    },
    async since(video, time) {
      const eventsFrom = (first: number): Promise<Relation> => eventsOf([video], [{ first, last: video.last_seen }]);
      const stored = await readCounts(engine, await eventsFrom(time), anyAge);
      return stored ?? restoreCounts(engine, await eventsFrom(video.first_seen), anyAge);
    },
  };
}
