import { dayMs, dayOf } from '../../../runtime/time.ts';
import type { Reader } from '../../../web/reader.ts';
import { displayName } from '../artists/display.ts';
import { type ActAnswer, answerOf } from '../forecast/answer.ts';
import { pathOf } from '../forecast/video-path.ts';
import { firstMonth } from '../release/counts.ts';
import { type Point, viewsAt } from '../release/curve.ts';
import { findVideo, type Release, releaseOf } from '../release/release.ts';
import { outlookDays } from '../release/words.ts';
import { maxIntervalMs } from '../silver/measuring.ts';
import { catalogOf } from './catalog.ts';
import { actsForecast, forecastStamps, viewsOutlook } from './forecast.ts';
import { dictionaryOf, namesStamp } from './status.ts';
import * as board from '../release/board.ts';

export interface Releases {
  as_of: string | null;
  recent_days: number;
  near_days: number;
  recent: board.RecentRelease[];
  comebacks: ActAnswer[];
  milestones: board.NearMilestone[];
  forecast_problem: string | null;
}

export async function releases(reader: Reader): Promise<Releases> {
  return reader.remember('releases', [...(await forecastStamps(reader)), await namesStamp(reader)], async (reader) => {
    const catalog = await catalogOf(reader);
    const { prepared, problem } = await viewsOutlook(reader);
    const forecast = prepared && (await actsForecast(prepared));
    const names = await dictionaryOf(reader);
    const acts = forecast ? answerOf(forecast, (artist) => displayName(names, artist)).predictions : [];
    return {
      as_of: catalog.lastFetchedAt === null ? null : dayOf(catalog.lastFetchedAt),
      recent_days: board.recentDays,
      near_days: board.nearDays,
      recent: await board.recentReleases(catalog),
      comebacks: acts.filter((act) => act.comeback_due),
      milestones: prepared ? await board.nearMilestones(catalog, prepared) : [],
      forecast_problem: problem ?? (forecast ? null : 'There is no forecast yet. It needs view counts from two days.'),
    };
  });
}

// One video's release, with the curves that its page draws.

export interface CurvePoint {
  age_days: number;
  /** Null breaks the line, where time was not measured. */
  views: number | null;
}

export interface VideoRelease extends Release {
  /** The first month of this video and of those drawn beside it, by video id. */
  curves: Record<string, CurvePoint[]>;
  /** Its counts over the last days on which it was seen. */
  counts: { at: number; views: number | null }[];
  forecast_problem: string | null;
}

const daysCounted = 30;
const othersDrawn = 5;

/** Null for a video that silver does not have. */
export async function videoRelease(reader: Reader, id: string): Promise<VideoRelease | null> {
  const catalog = await catalogOf(reader);
  const video = await findVideo(catalog, id);
  if (!video) return null;
  const { prepared, problem } = await viewsOutlook(reader);
  const release = await releaseOf(catalog, video, prepared && (await pathOf(prepared, id, outlookDays)));
  const months = await catalog.firstMonths([video]);
  const drawn = [release, ...release.earlier, ...release.others.slice(0, othersDrawn)];
  return {
    ...release,
    curves: Object.fromEntries(drawn.map(({ video_id }) => [video_id, curveOf(months.get(video_id) ?? [])])),
    counts: withGaps(await catalog.lastDays(video, daysCounted)).map(({ age, views }) => ({
      at: age + (video.published ?? 0),
      views,
    })),
    forecast_problem: problem,
  };
}

function curveOf(points: Point[]): CurvePoint[] {
  const within = points.filter(({ age }) => age < firstMonth);
  const last = viewsAt(points, firstMonth);
  const line = [{ age: 0, views: 0 }, ...within, ...(last ? [{ age: firstMonth, views: last.views }] : [])];
  return line.length < 2 ? [] : withGaps(line).map(({ age, views }) => ({ age_days: age / dayMs, views }));
}

function withGaps(points: Point[]): { age: number; views: number | null }[] {
  return points.flatMap((point, index) =>
    index > 0 && point.age - points[index - 1]!.age > maxIntervalMs
      ? [{ age: point.age - 1, views: null }, point]
      : [point],
  );
}
