// What a video's forecasts say about its next milestone, and about ages that it has not reached.
import { dayMs, hourMs } from '../../../runtime/time.ts';
import type { FutureDay, VideoPath } from '../forecast/video-path.ts';
import type { Calendar } from '../silver/calendar.ts';
import type { Video } from './catalog.ts';
import { byMark, type MarkName, type Point, viewsAt } from './curve.ts';
import { type Expected, firstForecastHour, forecastFirstDay } from './first-day.ts';
import { milestoneName, nextMilestone } from './milestones.ts';

export interface Milestone {
  views: number;
  label: string;
  /** Each is null without a forecast, or when it lies beyond `outlookDays`. */
  expected_day: string | null;
  earliest_day: string | null;
  latest_day: string | null;
}

export interface Outlook {
  /** `days` is empty in a lake that has only the video's first hours. */
  forecast: (VideoPath & { marks: Record<MarkName, Expected | null> }) | null;
  /** Its last count is from before `firstForecastHour`, so its 24-hour total is not forecast. */
  is_too_early: boolean;
  next_milestone: Milestone | null;
}

const forecastDaysListed = 30;

/** `points` are the video's counts, and `path` is its forecast by the day. */
export function outlookOf(video: Video, points: Point[], path: VideoPath | undefined, calendar: Calendar): Outlook {
  if (video.is_waiting) return { forecast: null, is_too_early: false, next_milestone: null };
  const age = points.at(-1)?.age ?? Infinity;
  const isTooEarly = age < firstForecastHour * hourMs;
  const firstDay = forecastFirstDay(points, age);
  const ageAtEnd = ({ day }: FutureDay): number => calendar.endOf(day) - (video.published ?? 0);
  const days = firstDay ? throughFirstDay(path?.days ?? [], ageAtEnd, firstDay) : (path?.days ?? []);

  function expectedAt(mark: number): Expected | null {
    const { published, last_seen, views: latest } = video;
    if (mark === dayMs && (firstDay || isTooEarly)) return firstDay;
    if (published === null || latest === null || last_seen - published >= mark) return null;
    const along = (bound: 'total' | 'low' | 'high'): number | undefined => {
      const ahead = days.map((day) => ({ age: ageAtEnd(day), views: day[bound] }));
      const known = { age: last_seen - published, views: latest };
      return viewsAt([known, ...ahead.filter((point) => point.age > known.age)], mark)?.views;
    };
    const [views, low, high] = [along('total'), along('low'), along('high')];
    return views === undefined ? null : { views, low: low!, high: high! };
  }

  const about = path ?? (firstDay && { as_of: calendar.dayOf(video.last_seen), model: 'first day', tested_days: 0 });
  return {
    forecast: about ? { ...about, days: days.slice(0, forecastDaysListed), marks: byMark(expectedAt) } : null,
    is_too_early: isTooEarly,
    next_milestone: milestoneOf(video.views, isTooEarly ? [] : days),
  };
}

/** The first hours tell the 24-hour total better than the daily forecast does, which must not contradict it. */
function throughFirstDay(days: FutureDay[], ageAtEnd: (day: FutureDay) => number, firstDay: Expected): FutureDay[] {
  const bounded = days.map((day) => {
    const bound = ageAtEnd(day) < dayMs ? Math.min : Math.max;
    const [low, high] = [bound(day.low, firstDay.low), bound(day.high, firstDay.high)];
    return { ...day, total: bound(day.total, firstDay.views), low, high };
  });
  return bounded.map((day, at) => ({
    ...day,
    views: at === 0 ? Math.max(0, day.views + day.total - days[0]!.total) : day.total - bounded[at - 1]!.total,
  }));
}

export function milestoneOf(views: number | null, days: readonly FutureDay[]): Milestone | null {
  if (views === null) return null;
  const next = nextMilestone(views);
  const dayOf = (bound: 'total' | 'low' | 'high'): string | null => days.find((day) => day[bound] >= next)?.day ?? null;
  return {
    views: next,
    label: milestoneName(next),
    expected_day: dayOf('total'),
    earliest_day: dayOf('high'),
    latest_day: dayOf('low'),
  };
}
