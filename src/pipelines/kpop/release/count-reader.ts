import { type Engine, type Relation, withScope } from '../../../engine/engine.ts';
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

export function fileCountReader(outer: Engine, silver: Measurements): CountReader {
  async function eventsOf(engine: Engine, videos: Video[], spans: Span[]): Promise<Relation> {
    const table = silver.tables.events;
    const events = needsMigration(silver.state)
      ? silver.events
      : await scanTable(engine, table, { files: filesInSpans(table.files, 'fetched_at', spans) });
    const sql = 'SELECT * FROM {{events}} WHERE video_id IN ($ids) AND fetched_at BETWEEN $first AND $last';
    return engine.view(sql, {
      events,
      ids: videos.map(({ video_id }) => video_id),
      ...spanOfAll(spans),
    });
  }

  return {
    firstMonths: (videos) =>
      withScope(outer, async (engine) => {
        const spans = videos.map(({ first_seen, published }) => ({
          first: first_seen,
          last: published! + firstMonthReach,
        }));
        const events = await eventsOf(engine, videos, spans);
        return (await readCounts(engine, events, firstMonthReach)) ?? restoreCounts(engine, events, firstMonthReach);
      }),
    since: (video, time) =>
      withScope(outer, async (engine) => {
        const eventsFrom = (first: number): Promise<Relation> =>
          eventsOf(engine, [video], [{ first, last: video.last_seen }]);
        const stored = await readCounts(engine, await eventsFrom(time), anyAge);
        return stored ?? restoreCounts(engine, await eventsFrom(video.first_seen), anyAge);
      }),
  };
}
