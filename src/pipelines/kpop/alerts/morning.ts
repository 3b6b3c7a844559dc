// What the daily digest opens with: the chart, and surges that have not been told yet.
import type { Alert } from '../../../alerts/alert.ts';
import type { Context } from '../../../engine/context.ts';
import type { Language } from '../../../runtime/language.ts';
import { together } from '../../../runtime/parallel.ts';
import { addDays } from '../../../runtime/time.ts';
import { formatNumber } from '../../../terminal/format.ts';
import { rankActs } from '../chart/chart.ts';
import { measurePeriod, openChartSource, type Period } from '../chart/source.ts';
import {
  type ActRow,
  type Chart,
  changeWords,
  chartTitle,
  isPartial,
  marksExplained,
  moveOf,
  multipleWords,
} from '../chart/standings.ts';
import { findSurges } from '../chart/surges.ts';
import { alertMessages } from '../messages/alerts.ts';
import { chartMessages } from '../messages/chart.ts';
import type { Calendar } from '../silver/calendar.ts';
import { frozenDays, frozenNotice } from '../silver/notices.ts';

/** What to look for news in: the fetches after `since`, up to the lake's `latest`. */
export interface Scope {
  since: number;
  latest: number;
  /** `run --releases` tells of releases alone. */
  isHourly: boolean;
  /** When each event that has been queued happened, by key. */
  told: Record<string, number>;
}

const chartRows = 5;

export function aboutVideo(id: string): Pick<Alert, 'subject' | 'link'> {
  return { subject: id, link: `https://youtu.be/${encodeURIComponent(id)}` };
}

export async function findMorning(
  context: Context,
  calendar: Calendar,
  { since, latest, told }: Scope,
): Promise<Alert[]> {
  const { language } = context;
  const t = chartMessages[language];
  const period = await measurePeriod(context, await openChartSource(context), 1);
  const [chart, surges] = await together(rankActs(context, period), findSurges(context, period));
  // The key of a surge has its start, which late rows can move. Any alert since it started was about this one.
  const isTold = (id: string, started: string): boolean =>
    Object.entries(told).some(([key, at]) => key.startsWith(`surge:${id}:`) && at >= calendar.startOf(started));
  const isWorthPosting =
    period.source.isReadTwice &&
    calendar.endOf(chart.to) <= latest &&
    chart.rows.some(({ coverage }) => coverage >= 0.5);
  const news = surges.rows.filter(({ video_id, started }) => !isTold(video_id, started));
  return [
    ...(isWorthPosting ? [chartAlert(chart, latest, language)] : []),
    ...findFrozen(period, since, latest, language),
    ...news.map(({ video_id, name, started, daily_views, multiple, likely_advertised }) => ({
      key: `surge:${video_id}:${started}`,
      section: t.surges.name,
      text: `${name}, ${t.surges.line(formatNumber(daily_views), multipleWords(multiple, language), started)}${likely_advertised ? ` (${t.advertised})` : ''}:`,
      at: latest,
      ...aboutVideo(video_id),
    })),
  ];
}

/** Once for each run of days on which the counts were found frozen. */
function findFrozen({ source: { silver } }: Period, since: number, at: number, language: Language): Alert[] {
  const days = frozenDays(silver.state);
  const last = days.at(-1);
  if (!last || last < silver.calendar.dayOf(since)) return [];
  const first = days.findLast((day) => !days.includes(addDays(day, -1)))!;
  const text = frozenNotice(silver.state, { from: first, to: last }, language)!;
  return [{ key: `frozen:${first}`, section: alertMessages[language].sections.frozen, text, at }];
}

function chartAlert(chart: Chart<ActRow>, at: number, language: Language): Alert {
  const shown = chart.rows.filter(({ rank }) => rank).slice(0, chartRows);
  const lines = shown.map((row) => {
    const moves = [moveOf(chart, row).replace('–', ''), changeWords(chart, row.change, language)].filter(Boolean);
    const views = formatNumber(row.views!) + (isPartial(row) ? '*' : '');
    return `${row.rank}. ${row.name}: ${views}${moves.length > 0 ? ` (${moves.join(', ')})` : ''}`;
  });
  const note = marksExplained(
    chart,
    shown.map((row) => ({ ...row, top_video: null })),
    language,
  ).join(' ');
  return {
    key: `chart:${chart.to}`,
    section: chartTitle(chart, language),
    text: lines.join('\n'),
    isLead: true,
    at,
    note,
  };
}
