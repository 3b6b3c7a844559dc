// The "last 7 days" beside a forecast is the weekly chart's figure.
import type { Context } from '../../../engine/context.ts';
import { addDays } from '../../../runtime/time.ts';
import { rankActs, rankVideos } from '../chart/chart.ts';
import { measurePeriod, openChartSource, type Period } from '../chart/source.ts';
import { isPartial, type Standing } from '../chart/standings.ts';
import { defineVideoDaily } from '../silver/daily.ts';
import { dayName, type Source } from './source.ts';

export interface LastWeek {
  /** Null where none of it was measured. */
  views_last_7d: number | null;
  is_last_7d_partial: boolean;
}

export const unmeasuredWeek: LastWeek = { views_last_7d: null, is_last_7d_partial: false };

/** The latest weekly chart. Looking back, it is the one that could be drawn on the day of the forecast. */
export async function measureLastWeek(context: Context, { silver }: Source, day: number): Promise<Period> {
  const chart = await openChartSource(context);
  const until = silver.calendar.endOf(dayName(day));
  if ((silver.state?.lastFetchedAt ?? 0) < until) return measurePeriod(context, chart, 7);
  const to = addDays(dayName(day), -1);
  const events = await context.local.view(
    'SELECT * FROM {{events}} WHERE fetched_at >= $from AND fetched_at < $until',
    {
      events: silver.events,
      from: silver.calendar.startOf(addDays(to, -6)),
      until,
    },
  );
  const known = { events, videoDaily: await defineVideoDaily(context.local, silver.calendar, events) };
  return measurePeriod(context, { ...chart, known }, 7, to);
}

function weekOf(row: Standing): LastWeek {
  return { views_last_7d: row.views, is_last_7d_partial: isPartial(row) };
}

export async function actsLastWeek(context: Context, week: Period): Promise<Map<string, LastWeek>> {
  return new Map((await rankActs(context, week)).rows.map((row) => [row.artist, weekOf(row)]));
}

/** Of all videos, unless some are named. */
export async function videosLastWeek(
  context: Context,
  week: Period,
  videoIds?: string[],
): Promise<Map<string, LastWeek>> {
  const { rows } = await rankVideos(context, week, { fanUploads: true }, { videoIds });
  return new Map(rows.map((row) => [row.video_id, weekOf(row)]));
}
