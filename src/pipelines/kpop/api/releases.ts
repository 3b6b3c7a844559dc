// The Releases page, and each video's release with the curves that its page draws.
import { dayMs } from '../../../runtime/time.ts';
import type { Reader } from '../../../web/reader.ts';
import { displayName } from '../artists/display.ts';
import { type ActAnswer, answerOf } from '../forecast/answer.ts';
import { pathsOf } from '../forecast/video-path.ts';
import { releaseMessages } from '../messages/release.ts';
import * as board from '../release/board.ts';
import { firstMonth } from '../release/counts.ts';
import { outlookDays, type Point, viewsAt } from '../release/curve.ts';
import { type Hourly, hourlyOf, maxHourlyGapHours } from '../release/hourly.ts';
import { earlierThan, type Release, releaseOf, type Row } from '../release/release.ts';
import { shownDays } from '../release/words.ts';
import { maxIntervalMs } from '../silver/measuring.ts';
import { catalogOf } from './catalog.ts';
import { actsForecast, forecastStamps, viewsOutlook } from './forecast.ts';
import { dictionaryOf, namesStamp } from './status.ts';

export interface Releases {
  as_of: string | null;
  timezone: string;
  recent_days: number;
  near_days: number;
  premieres: Row[];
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
    const t = releaseMessages[reader.language];
    const names = await dictionaryOf(reader);
    const acts = forecast ? answerOf(forecast, (artist) => displayName(names, artist)).predictions : [];
    return {
      as_of: catalog.lastFetchedAt === null ? null : catalog.calendar.dayOf(catalog.lastFetchedAt),
      timezone: catalog.calendar.zone,
      recent_days: board.recentDays,
      near_days: board.nearDays,
      premieres: await board.premieresDue(catalog),
      recent: await board.recentReleases(catalog),
      comebacks: acts.filter((act) => act.comeback_due),
      milestones: prepared ? await board.nearMilestones(catalog, prepared) : [],
      forecast_problem: problem ? t.page.unusableModel(problem) : forecast ? null : t.noForecast,
    };
  });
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
  /** Its forecast at the ends of the next days. */
  ahead: { at: number; total: number; low: number; high: number }[];
  /** Null unless its first hours were read often. */
  hourly: Hourly | null;
  forecast_problem: string | null;
}

const daysCounted = 30;
const daysAhead = 14;
const othersDrawn = 5;

/** Null for a video that silver does not have. */
export async function videoRelease(reader: Reader, id: string): Promise<VideoRelease | null> {
  return (await videoReleases(reader, [id])).get(id) ?? null;
}

/** By video id. The counts of all are read together. */
export async function videoReleases(
  reader: Reader,
  ids: string[],
  maxOthers?: number,
): Promise<Map<string, VideoRelease>> {
  const answers = new Map<string, VideoRelease>();
  const catalog = await catalogOf(reader);
  const videos = ids.length > 0 ? await catalog.find('video_id IN ($ids)', { ids }) : [];
  if (videos.length === 0) return answers;
  const { prepared, problem } = await viewsOutlook(reader);
  const compared = new Set(videos);
  for (const video of videos) {
    for (const earlier of earlierThan(video, await catalog.releases(video.kind, video.is_official)))
      compared.add(earlier);
  }
  const months = await catalog.firstMonths([...compared]);
  const paths = prepared && (await pathsOf(prepared, ids, outlookDays));
  const lastDays = await catalog.lastDays(videos, daysCounted);

  for (const video of videos) {
    const id = video.video_id;
    const release = await releaseOf(catalog, video, paths?.get(id), maxOthers);
    const hourly = await hourlyOf(catalog, video, []);
    const drawn = [release, ...release.earlier, ...release.others.slice(0, othersDrawn)];
    answers.set(id, {
      ...release,
      curves: Object.fromEntries(drawn.map(({ video_id }) => [video_id, curveOf(months.get(video_id) ?? [])])),
      counts: withGaps(lastDays.get(id)!).map(({ age, views }) => ({ at: age + (video.published ?? 0), views })),
      ahead: shownDays(release)
        .slice(0, daysAhead)
        .map(({ day, total, low, high }) => ({ at: catalog.calendar.endOf(day), total, low, high })),
      hourly: hourly.typical_gap_hours !== null && hourly.typical_gap_hours <= maxHourlyGapHours ? hourly : null,
      forecast_problem: problem && releaseMessages[reader.language].page.unusableModel(problem),
    });
  }
  return answers;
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
