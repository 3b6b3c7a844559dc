import { openTable } from '../../../lake/snapshot.ts';
import { displayName } from '../artists/display.ts';
import { type ActAnswer, answerOf } from '../forecast/answer.ts';
import { type DayForecast, forecastDay } from '../forecast/forecaster.ts';
import { dayName, openSource } from '../forecast/source.ts';
import { type VideoPath, viewsByDay } from '../forecast/video-path.ts';
import * as board from '../release/board.ts';
import { type Catalog, firstMonth, openCatalog } from '../release/catalog.ts';
import { type Point, viewsAt } from '../release/curve.ts';
import { findVideo, type Release, releaseOf } from '../release/release.ts';
import { outlookDays } from '../release/words.ts';
import { longestInterval } from '../silver/sightings.ts';
import { dailyTable, eventsTable, videosTable } from '../tables.ts';
import { reportKeys } from '../train/reports.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs, dayOf } from '../../../runtime/time.ts';
import { type Reader, stampOf } from '../../../web/reader.ts';
import { dictionaryOf, namesStamp } from './names.ts';

export interface Releases {
  as_of: string | null;
  recent_days: number;
  near_days: number;
  recent: board.RecentRelease[];
  comebacks: ActAnswer[];
  milestones: board.NearMilestone[];
  forecast_problem: string | null;
}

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

async function stampsOf(reader: Reader): Promise<string[]> {
  const tables = [dailyTable, eventsTable, videosTable];
  return Promise.all([...tables.map((table) => openTable(reader.store, table).then(stampOf)), namesStamp(reader)]);
}

async function forecastStamps(reader: Reader): Promise<string[]> {
  return [...(await stampsOf(reader)), String(await reader.store.read(reportKeys.forecast))];
}

export async function catalogOf(reader: Reader): Promise<Catalog> {
  return reader.remember('catalog', await stampsOf(reader), async () =>
    openCatalog(reader, await dictionaryOf(reader)),
  );
}

/** A damaged model must not hide what was measured, so its error is part of the answer. */
async function everyForecast(reader: Reader): Promise<{ forecast?: DayForecast; problem: string | null }> {
  try {
    const forecast = await reader.remember('every forecast', await forecastStamps(reader), async () =>
      forecastDay(reader.store, await openSource(reader, { latestOnly: true }), { allVideos: true }),
    );
    return { forecast, problem: null };
  } catch (error) {
    if (!(error instanceof PipelineError)) throw error;
    return { problem: error.message };
  }
}

export async function releases(reader: Reader): Promise<Releases> {
  return reader.remember('releases', await forecastStamps(reader), async () => {
    const catalog = await catalogOf(reader);
    const { forecast, problem } = await everyForecast(reader);
    const names = await dictionaryOf(reader);
    const acts = forecast ? answerOf(forecast, (artist) => displayName(names, artist)).predictions : [];
    return {
      as_of: catalog.lastFetchedAt === null ? null : dayOf(catalog.lastFetchedAt),
      recent_days: board.recentDays,
      near_days: board.nearDays,
      recent: await board.recentReleases(catalog),
      comebacks: acts.filter((act) => act.comeback_due),
      milestones: await board.nearMilestones(catalog, forecast),
      forecast_problem: problem ?? (forecast ? null : 'There is no forecast yet. It needs view counts from two days.'),
    };
  });
}

/** Null for a video that silver does not have. */
export async function videoRelease(reader: Reader, id: string): Promise<VideoRelease | null> {
  const catalog = await catalogOf(reader);
  const video = await findVideo(catalog, id);
  if (!video) return null;
  const { forecast, problem } = await everyForecast(reader);
  const release = await releaseOf(catalog, video, forecast && pathOf(forecast, id));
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

function pathOf({ videos, day, forecaster, report }: DayForecast, id: string): VideoPath | undefined {
  const found = videos.find(({ video }) => video.video_id === id);
  const { name, horizonDays } = forecaster;
  return (
    found && {
      as_of: dayName(day),
      model: name,
      tested_days: report ? horizonDays : 0,
      days: viewsByDay(found, horizonDays, outlookDays),
    }
  );
}

function curveOf(points: Point[]): CurvePoint[] {
  const within = points.filter(({ age }) => age < firstMonth);
  const last = viewsAt(points, firstMonth);
  const line = [{ age: 0, views: 0 }, ...within, ...(last ? [{ age: firstMonth, views: last.views }] : [])];
  return line.length < 2 ? [] : withGaps(line).map(({ age, views }) => ({ age_days: age / dayMs, views }));
}

function withGaps(points: Point[]): { age: number; views: number | null }[] {
  return points.flatMap((point, index) =>
    index > 0 && point.age - points[index - 1]!.age > longestInterval
      ? [{ age: point.age - 1, views: null }, point]
      : [point],
  );
}
