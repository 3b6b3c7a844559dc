import type { Engine, Relation } from '../../../engine/engine.ts';
import { type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import type { Language } from '../../../runtime/language.ts';
import { dayMs } from '../../../runtime/time.ts';
import { rankingMessages } from '../messages/ranking.ts';
import type { Calendar } from '../silver/calendar.ts';
import { maxIntervalMs } from '../silver/measuring.ts';
import { dailyState } from '../silver/state.ts';
import type { FeatureRules } from './features.ts';

export interface GoldState extends FeatureRules {
  asOf: string;
  /** See `silverMark`. */
  silver: string;
  tracking?: Tracking;
  /** The last day of the period, if there is one. */
  periodEnd?: string;
}

/** Undefined while gold is as of no day. */
export function goldState(gold: Snapshot): GoldState | undefined {
  const state = stateOf<GoldState>(gold);
  return state?.asOf ? state : undefined;
}

/** Changes whenever the rows of any silver table do, and not when they are only compacted. */
export function silverMark(daily: Snapshot): string {
  const state = dailyState(daily);
  return `${state?.revision}${state?.windows.hasDropped ? ' without late rows' : ''}`;
}

// A chart shows a video for a few days and then drops it, which leaves too little measured time for a trend.

export interface Tracking {
  /** Videos with counts, known for long enough to have been fetched again. */
  videos: number;
  /** Those among them that have not been, lately. */
  dropped: number;
}

/** "Lately" is the longest measured interval, or in a young lake half of its life, but at least a day. */
const trackingSql = `
  WITH seen AS (SELECT first_seen, last_seen FROM ({{seen}}) AS videos),
  cutoff AS (
    SELECT max(last_seen) - least(greatest((max(last_seen) - min(first_seen)) / 2, $dayMs), $maxIntervalMs) AS since
    FROM seen
  )
  SELECT count(*) AS videos, count(CASE WHEN last_seen < since THEN 1 END) AS dropped
  FROM seen CROSS JOIN cutoff WHERE first_seen < since`;

/** From `videos`. */
export function trackingOf(engine: Engine, videos: Relation): Promise<Tracking> {
  const seen = `SELECT @epoch_ms(first_seen) AS first_seen, state.point_at AS last_seen FROM ${videos} WHERE state.point_at IS NOT NULL`;
  return count(engine, seen);
}

/** From `silver_events`, as it stood at the end of a day. */
export function trackingAsOf(engine: Engine, events: Relation, day: string, calendar: Calendar): Promise<Tracking> {
  const seen = `SELECT min(fetched_at) AS first_seen, max(fetched_at) AS last_seen FROM ${events}
    WHERE is_measuring_point AND fetched_at < ${calendar.endOf(day)} GROUP BY video_id`;
  return count(engine, seen);
}

export const isChartLake = (tracking: Tracking | undefined): boolean =>
  tracking !== undefined && tracking.dropped > tracking.videos / 2;

/** What to tell the user of such a lake. */
export function chartNotice(tracking: Tracking | undefined, language: Language = 'en'): string | null {
  if (!tracking || !isChartLake(tracking)) return null;
  return rankingMessages[language].chartLake(Math.floor((100 * tracking.dropped) / tracking.videos));
}

async function count(engine: Engine, seen: string): Promise<Tracking> {
  return (await engine.query<Tracking>(trackingSql, { seen, dayMs, maxIntervalMs }))[0]!;
}
