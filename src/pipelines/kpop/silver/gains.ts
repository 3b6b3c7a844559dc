// The one meaning of "gained in a period". A count that is first seen belongs to the all-time total alone, unless its
// video came out within the period.
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { dayMs } from '../../../runtime/time.ts';
import gainsSql from './gains.sql';
import type { Silver } from './measurements.ts';
import unmeasuredGainsSql from './unmeasured-gains.sql';

/** Days of the lake's zone, inclusive. */
export interface Period {
  from: string;
  to: string;
}

/** A fetch in the first half of a day is the one that closes the day before. */
export const closingMs = dayMs / 2;

/**
 * See gains.sql: `video_id`, `artist`, `views`, `views_with_likes`, `likes`, `comments`, `engagement`, `coverage` and `is_new`. A hidden
 * counter is null, and nothing is scaled up for time that was not measured. `known` stands in for the stored tables,
 * to look back.
 */
export async function defineGains(
  { engine }: Context,
  { tables, calendar }: Silver,
  { from, to }: Period,
  known?: { videoDaily: Relation; events: Relation },
): Promise<Relation> {
  const [start, end] = [calendar.startOf(from), calendar.endOf(to)];
  const readBy = end + closingMs;
  const dayFiles = filesInRange(tables.videoDaily.files, 'day', Date.parse(from), Date.parse(to));
  const eventFiles = filesInRange(filesInRange(tables.events.files, 'event_ts', start, end), 'fetched_at', 0, readBy);
  return engine.view(gainsSql, {
    videoDaily: known?.videoDaily ?? (await scanTable(engine, tables.videoDaily, { files: dayFiles })),
    events: known?.events ?? (await scanTable(engine, tables.events, { files: eventFiles })),
    unmeasuredGains: `(${unmeasuredGainsSql})`,
    days: (Date.parse(to) - Date.parse(from)) / dayMs + 1,
    ...{ from, to, start, end, readBy },
  });
}
