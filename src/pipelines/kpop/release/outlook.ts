// What a video's forecast says about its next milestone, and about ages that it has not reached.
import { dayMs } from '../../../runtime/time.ts';
import type { FutureDay } from '../forecast/video-path.ts';
import type { Video } from './catalog.ts';
import { viewsAt } from './curve.ts';
import { milestoneName, nextMilestone } from './milestones.ts';

export interface Milestone {
  views: number;
  label: string;
  /** Each is null without a forecast, or when it lies beyond `outlookDays`. */
  expected_day: string | null;
  earliest_day: string | null;
  latest_day: string | null;
}

export interface Expected {
  views: number;
  low: number;
  high: number;
}

export function milestoneOf(views: number | null, days: readonly FutureDay[]): Milestone | null {
  const next = views === null ? undefined : nextMilestone(views);
  if (next === undefined) return null;
  const dayOf = (bound: 'total' | 'low' | 'high'): string | null => days.find((day) => day[bound] >= next)?.day ?? null;
  return {
    views: next,
    label: milestoneName(next),
    expected_day: dayOf('total'),
    earliest_day: dayOf('high'),
    latest_day: dayOf('low'),
  };
}

export function expectedAt(video: Video, days: readonly FutureDay[], age: number): Expected | null {
  const { published, last_seen, views: latest } = video;
  if (published === null || latest === null || last_seen - published >= age) return null;
  const along = (bound: 'total' | 'low' | 'high'): number | undefined => {
    const ahead = days.map((day) => ({ age: Date.parse(day.day) + dayMs - published, views: day[bound] }));
    return viewsAt([{ age: last_seen - published, views: latest }, ...ahead], age)?.views;
  };
  const [views, low, high] = [along('total'), along('low'), along('high')];
  return views === undefined ? null : { views, low: low!, high: high! };
}
