// The 60 days of each video that growth and volatility are computed from.
import type { Engine, Relation } from '../../../engine/engine.ts';
import { addDays, dayMs, dayOf } from '../../../runtime/time.ts';
import type { Measurements } from '../silver/measurements.ts';
import { defineDayParts } from '../silver/video-daily.ts';
import knownDaysSql from './known-days.sql';
import latestDaysSql from './latest-days.sql';

export interface AsOfDays {
  asOfDays: Relation;
  firstAsOf: string;
  lastDay: string;
}

/** Growth compares the last 30 days with the 30 before them. */
export const firstDayCompared = (asOf: string): string => addDays(asOf, -59);

/** See known-days.sql. `video_daily` holds every sighting, so to look back, the days are made again from the events. */
export async function defineVideoDays(
  engine: Engine,
  { videoDaily, events, state }: Measurements,
  { asOfDays, firstAsOf, lastDay }: AsOfDays,
): Promise<Relation> {
  const firstDay = firstDayCompared(firstAsOf);
  const isLatest = firstAsOf === lastDay && lastDay >= dayOf(state?.lastFetchedAt ?? 0);
  if (isLatest) return engine.view(latestDaysSql, { videoDaily, firstDay, lastDay });
  const fetched = await engine.view(`SELECT * FROM ${events} WHERE fetched_at > $start AND fetched_at < $end`, {
    start: Date.parse(firstDay),
    end: Date.parse(lastDay) + dayMs,
  });
  const parts = await defineDayParts(engine, fetched);
  return engine.view(knownDaysSql, { asOfDays, parts });
}
