import { type Relation, withScope } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { amongTopK } from '../../../ml/metrics.ts';
import actOutcomesSql from './act-outcomes.sql';
import { type ActRow, defineFeatures, type VideoRow } from './features.ts';
import type { Source } from './source.ts';
import videoOutcomesSql from './video-outcomes.sql';

export interface ActOutcome {
  /** Its views over the horizon; null unless that was measured, which on a chart it never is. */
  actual: number | null;
  /** Whether that was among the five largest gains. On a chart, an act that stayed off it gained nothing. */
  in_top_five: boolean | null;
}

interface ActTotals {
  day: number;
  artist: string;
  chart_views: number;
  actual: number | null;
}

export interface Outcomes {
  videoOutcomes: Relation;
  outcomeOf(act: { day: number; artist: string }): ActOutcome;
}

/** The last day of the horizon is whole only once a later day has been fetched. */
export function hasMatured({ days }: Source, day: number, horizon: number): boolean {
  return day + horizon < (days.at(-1) ?? -Infinity);
}

/** What happened to the videos and the acts after each of the origins in `params`. */
export async function defineOutcomes({ engine, isChart }: Source, params: Params): Promise<Outcomes> {
  const { relation: videoOutcomes } = await engine.materialize(videoOutcomesSql, params);
  const totals = await engine.query<ActTotals>(actOutcomesSql, { ...params, videoOutcomes });
  const keyOf = ({ day, artist }: { day: number; artist: string }): string => `${day} ${artist}`;
  const actuals = new Map(totals.map((row) => [keyOf(row), row.actual]));

  const ranked = totals.filter((row) => (isChart ? row.chart_views > 0 : row.actual !== null));
  const gains = Float64Array.from(ranked, (row) => (isChart ? row.chart_views : row.actual!));
  const marks = amongTopK(
    5,
    Int32Array.from(ranked, ({ day }) => day),
    gains,
  );
  const places = new Map(ranked.map((row, index) => [keyOf(row), marks[index] === 1]));
  // Where nobody gained anything, collecting had paused.
  const chartDays = new Set(isChart ? ranked.map(({ day }) => day) : []);
  const outcomeOf: Outcomes['outcomeOf'] = (act) => ({
    actual: isChart ? null : (actuals.get(keyOf(act)) ?? null),
    in_top_five: places.get(keyOf(act)) ?? (chartDays.has(act.day) ? false : null),
  });
  return { videoOutcomes, outcomeOf };
}

// Past days' features, each with what then happened.

export interface PastVideo extends VideoRow {
  /** Null unless the whole horizon was measured. */
  actual: number | null;
  /** How many videos it stands for. */
  weight: number;
}

export type PastAct = ActRow & ActOutcome;

export interface History {
  videos: PastVideo[];
  acts: PastAct[];
}

/** These bound the time and memory of `train`, however old and large the lake. */
const maxDays = 365;
const maxVideoDays = 1_500_000;
const minPickedDays = 40;
const videoDaysAtOnce = 100_000;
const maxRows = 120_000;
/** Of a day's rows, this share goes to its busiest videos, and the rest to a sample of the others. */
const busyShare = 0.8;

export async function countVideos({ engine, silver }: Source): Promise<number> {
  const [counted] = await engine.query<{ videos: number }>('SELECT count(*) AS videos FROM {{videos}}', {
    videos: silver.videos,
  });
  return Math.max(1, counted!.videos);
}

/** Evenly spaced days, ending with the last: from `affordable` to twice as many, and never too few to test on. */
export function spaced<Day>(days: Day[], affordable: number): Day[] {
  const step = Math.max(1, Math.floor(days.length / Math.max(minPickedDays, affordable)));
  return days.filter((_, index) => (days.length - 1 - index) % step === 0);
}

export async function readHistory(source: Source, horizon: number): Promise<History> {
  // As in `predict`, the first day has no forecast.
  const matured = source.days.slice(1).filter((day) => hasMatured(source, day, horizon));
  const videoCount = await countVideos(source);
  const days = spaced(matured.slice(-maxDays), maxVideoDays / videoCount);
  const daysAtOnce = Math.ceil(videoDaysAtOnce / videoCount);
  const parts: History[] = [];
  for (let at = 0; at < days.length; at += daysAtOnce) {
    const some = days.slice(at, at + daysAtOnce);
    parts.push(
      await withScope(source.engine, (engine) => readDays({ ...source, engine }, some, horizon, maxRows / days.length)),
    );
  }
  return { videos: parts.flatMap(({ videos }) => videos), acts: parts.flatMap(({ acts }) => acts) };
}

async function readDays(source: Source, days: number[], horizon: number, rowsPerDay: number): Promise<History> {
  const { params, acts } = await defineFeatures(source, days, { horizon, withUsualViews: true });
  const { videoOutcomes, outcomeOf } = await defineOutcomes(source, params);
  const head = Math.ceil(busyShare * rowsPerDay);
  const videos = await source.engine.query<PastVideo>(
    `SELECT features.*, actual FROM (
        SELECT *, CASE WHEN place <= $head THEN 1 ELSE ceil((count(*) OVER (PARTITION BY day) - $head) / $sampled) END AS weight
        FROM {{videoFeatures}}
      ) AS features
      LEFT JOIN {{videoOutcomes}} AS outcomes ON outcomes.day = features.day AND outcomes.video_id = features.video_id
      WHERE place % weight = 0
      ORDER BY features.day, place`,
    { ...params, videoOutcomes, head, sampled: rowsPerDay - head },
  );
  return { videos, acts: acts.map((act) => ({ ...act, ...outcomeOf(act) })) };
}

export function between({ videos, acts }: History, from: number, until: number): History {
  const isInside = ({ day }: { day: number }): boolean => day >= from && day <= until;
  return { videos: videos.filter(isInside), acts: acts.filter(isInside) };
}
