// Old videos that take off (역주행). docs/chart.md has the rule's record.
import { type Context, inScope } from '../../../engine/context.ts';
import { addDays, dayMs } from '../../../runtime/time.ts';
import { rankVideos } from './chart.ts';
import type { ChartFilter } from './filter.ts';
import liftedSql from './lifted.sql';
import { frozenIn, type Period, scanDays } from './source.ts';
import type { SurgeRow, Surges } from './standings.ts';

const rule = {
  minAgeDays: 60,
  /** For a video with no publish time. */
  minFollowedDays: 28,
  runDays: 3,
  startsAt: 3,
  minExtraViews: 100,
  usualDays: 28,
  minUsualDays: 14,
  /** It ends on a day below this multiple, or when the rule has not held for `settledDays`: its new level is then usual. */
  staysAt: 2,
  settledDays: 14,
  maxUnreadDays: 2,
};
/** After a lasting step up, the rule holds until the step is the median. */
const longestDays = rule.usualDays / 2 + rule.runDays + rule.settledDays;

interface Lifted {
  video_id: string;
  published_at: number | null;
  first_seen: number;
  days_ago: number[];
  rates: number[];
  likes: (number | null)[];
}

type Surge = Pick<SurgeRow, 'started' | 'daily_views' | 'usual_views' | 'multiple' | 'likes_per_view'>;

/** Those under way on the period's last day, the most viewed first. */
export function findSurges(outer: Context, period: Period, filter: ChartFilter = {}): Promise<Surges> {
  return inScope(outer, async (context) => {
    const { source, to } = period;
    const { videos } = source;
    const { calendar, state } = source.silver;
    const from = addDays(to, 1 - longestDays - rule.usualDays);
    const videoDaily = await scanDays(context, source, from, to);
    const surges = new Map<string, Surge>();
    for (const video of await context.local.query<Lifted>(liftedSql, { ...rule, videoDaily, videos, from, to })) {
      const oldFrom =
        video.published_at === null
          ? addDays(calendar.dayOf(video.first_seen), rule.minFollowedDays)
          : addDays(calendar.dayOf(video.published_at), rule.minAgeDays);
      const surge = surgeOf(video, to, oldFrom);
      if (surge) surges.set(video.video_id, surge);
    }
    const listed =
      surges.size > 0 ? (await rankVideos(context, period, filter, { videoIds: [...surges.keys()] })).rows : [];
    const rows = listed.map(({ video_id, artist, name, title, total_views, likely_advertised }): SurgeRow => {
      return { video_id, artist, name, title, ...surges.get(video_id)!, total_views, likely_advertised };
    });
    const notice = frozenIn(period, context.language);
    return {
      ...{ of: 'surges', from: to, to, timezone: calendar.zone },
      read_at: state?.lastFetchedAt ? new Date(state.lastFetchedAt).toISOString() : null,
      first_day: source.firstDay,
      last_day: source.lastDay,
      told_from: await firstTellableDay(context, period),
      notices: notice ? [notice] : [],
      rows: rows.sort((a, b) => b.daily_views - a.daily_views),
    };
  });
}

/** Days are counted back from `to`, so a larger number is an earlier day. */
function surgeOf({ days_ago, rates, likes }: Lifted, to: string, oldFrom: string): Surge | undefined {
  const days = days_ago.map((ago, at) => ({ ago, rate: rates[at]!, likes: likes[at]! })).sort((a, b) => a.ago - b.ago);
  const between = (earliest: number, latest: number): typeof days =>
    days.filter(({ ago }) => ago <= earliest && ago >= latest);

  const starts: { ago: number; usual: number }[] = [];
  const oldDays = (Date.parse(to) - Date.parse(oldFrom)) / dayMs;
  for (let ago = Math.min(longestDays - 1, oldDays); ago >= rule.runDays - 1; ago--) {
    const run = between(ago, ago - rule.runDays + 1);
    const before = between(ago + rule.usualDays, ago + 1);
    if (run.length < rule.runDays || before.length < rule.minUsualDays) continue;
    const usual = median(before.map(({ rate }) => rate));
    const takesOff = run.every(({ rate }) => rate >= rule.startsAt * usual && rate >= usual + rule.minExtraViews);
    if (takesOff && between(ago, 0).every(({ rate }) => rate >= rule.staysAt * usual)) starts.push({ ago, usual });
  }
  const [first, last] = [starts[0], starts.at(-1)];
  if (!first || !last || last.ago >= rule.runDays + rule.settledDays) return undefined;

  const liked = between(first.ago, 0).filter((day) => day.likes !== null);
  const sum = (key: 'rate' | 'likes'): number => liked.reduce((total, day) => total + day[key], 0);
  return {
    started: addDays(to, -first.ago),
    daily_views: Math.round(days[0]!.rate),
    usual_views: Math.round(first.usual),
    multiple: first.usual < 0.5 ? null : Number((days[0]!.rate / first.usual).toFixed(1)),
    likes_per_view: sum('rate') > 0 ? Number((sum('likes') / sum('rate')).toFixed(5)) : null,
  };
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** A day counts towards the usual when half of it was measured. */
async function firstTellableDay({ local }: Context, { source: { silver, videos } }: Period): Promise<string | null> {
  const [earliest] = await local.query<{ start: number | null }>(
    `SELECT min(CASE
       WHEN published_at IS NULL THEN epoch_ms(first_seen) + $followedMs
       ELSE greatest(epoch_ms(first_seen) + $usualMs, epoch_ms(published_at) + $ageMs)
     END) AS start
     FROM {{videos}} WHERE view_count > 0`,
    {
      videos,
      followedMs: rule.minFollowedDays * dayMs,
      usualMs: (rule.minUsualDays + 0.5) * dayMs,
      ageMs: rule.minAgeDays * dayMs,
    },
  );
  return earliest!.start === null ? null : addDays(silver.calendar.dayOf(earliest!.start), rule.runDays - 1);
}
