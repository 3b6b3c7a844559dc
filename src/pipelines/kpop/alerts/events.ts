// K-POP's news of single videos and acts: premieres, releases, milestones, and what the forecast has to tell.
import type { Alert } from '../../../alerts/alert.ts';
import type { Context } from '../../../engine/context.ts';
import type { Params } from '../../../engine/sql.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { compactNumber } from '../../../runtime/language.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { displayName, loadNames } from '../artists/display.ts';
import { latestPremieres } from '../bronze/side-tables.ts';
import { premieresTable } from '../bronze/tables.ts';
import { forecastsTable } from '../forecast/table.ts';
import { breakoutRecord, rangeWords } from '../forecast/words.ts';
import { alertMessages } from '../messages/alerts.ts';
import { milestoneName, milestones } from '../release/milestones.ts';
import { releasePosts } from '../release/post.ts';
import { wordsIn } from '../release/words.ts';
import type { Calendar } from '../silver/calendar.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { readForecast } from '../train/reports.ts';
import aboveForecastSql from './above-forecast.sql';
import milestonesSql from './milestones.sql';
import { aboutVideo, findMorning, type Scope } from './morning.ts';
import premieresSql from './premieres.sql';
import releasesSql from './releases.sql';

interface Search extends Scope {
  context: Context;
  calendar: Calendar;
  t: (typeof alertMessages)['en'];
  /** The relations and values that the queries share. */
  params: Params;
  nameOf(artist: string): string;
}

interface VideoRow {
  video_id: string;
  artist: string;
  happened_at: number;
}

/** A listing can be some hours behind an upload, so a video from the day before the period may still be news. */
const listingDelayMs = dayMs;
const farAbove = { pace: 2, minViews: 50_000 };
const updateHours = [6, 24];
/** Any later, and it is no update. */
const updateDelayMs = 12 * hourMs;

/** Within each kind, the biggest first. The context's engine is the embedded one. */
export async function findEvents(context: Context, scope: Scope, artistsFile?: string): Promise<Alert[]> {
  const { local, store, language } = context;
  const { since, latest, isHourly } = scope;
  // Two days earlier by UTC is early enough in any zone.
  const from = new Date(since - 2 * dayMs).toISOString().slice(0, 10);
  const { videos, events, videoDaily, calendar } = await defineMeasurements(context, { from });
  const sinceDay = calendar.dayOf(since);
  const stored = await openTable(store, forecastsTable);
  const dictionary = await loadNames(context, artistsFile);
  const search: Search = {
    ...{ ...scope, context, calendar, t: alertMessages[language] },
    nameOf: (artist) => displayName(dictionary, artist, language),
    params: {
      // A film's trailer is a teaser too, and a fan's copy is no release.
      videos: await local.view('SELECT * FROM {{videos}} WHERE is_official AND artist <> $otherArtist', {
        videos,
        otherArtist,
      }),
      milestones: await local.load({ milestone: 'long' }, [milestones.map((milestone) => [milestone])]),
      premieres: await latestPremieres(local, await openTable(store, premieresTable)),
      forecasts: await scanTable(local, stored, { files: filesInRange(stored.files, 'as_of', Date.parse(sinceDay)) }),
      ...{ events, videoDaily, since, latest, sinceDay, listingDelayMs, publishedSince: since - listingDelayMs },
    },
  };
  // The chart, surges and premieres are how things stand. The rest happened at some time, which must be after `since`.
  const alerts = [...(isHourly ? [] : await findMorning(context, calendar, scope)), ...(await findPremieres(search))];
  const finders = [findReleases, findUpdates, findMilestones, ...(isHourly ? [] : [findAboveForecast, findBreakouts])];
  if (since < latest) for (const find of finders) alerts.push(...(await find(search)));
  return alerts;
}

async function findPremieres({ context, calendar, t, params, nameOf, latest }: Search): Promise<Alert[]> {
  const rows = await context.local.query<Omit<VideoRow, 'happened_at'> & { due_at: number | null }>(
    premieresSql,
    params,
  );
  const timeOf = (at: number): string =>
    `${wordsIn(context.language).clock(new Date(at).toISOString(), calendar.zone)} ${calendar.zone}`;
  return rows.map(({ video_id, artist, due_at }) => ({
    key: `premiere:${video_id}`,
    section: t.sections.premieres,
    text: due_at === null ? t.waiting(nameOf(artist)) : t.due(nameOf(artist), timeOf(due_at)),
    // It is remembered from this time on, and may be months ahead.
    at: due_at ?? latest,
    ...aboutVideo(video_id),
  }));
}

async function findReleases({ context, t, params, nameOf }: Search): Promise<Alert[]> {
  const rows = await context.local.query<VideoRow & { kind: 'mv' | 'teaser' }>(releasesSql, params);
  return rows.map(({ video_id, artist, kind, happened_at }) => ({
    // Without the kind, which a new title can change.
    key: `release:${video_id}`,
    section: t.sections[kind],
    text: `${nameOf(artist)}:`,
    at: happened_at,
    ...aboutVideo(video_id),
  }));
}

async function findUpdates({ context, t, params, nameOf, since, latest, told }: Search): Promise<Alert[]> {
  const alerts: Alert[] = [];
  for (const hours of updateHours) {
    const keyOf = (id: string): string => `update:${id}:${hours}h`;
    const reached = await context.local.query<VideoRow>(
      `SELECT video_id, artist, epoch_ms(published_at) + $age AS happened_at FROM {{videos}}
       WHERE kind = 'mv' AND happened_at > $after AND happened_at <= epoch_ms(last_seen)
       ORDER BY view_count DESC, video_id`,
      { ...params, age: hours * hourMs, after: Math.max(since, latest - updateDelayMs) },
    );
    const due = reached.filter(({ video_id }) => !(keyOf(video_id) in told));
    const posts = await releasePosts(
      context,
      due.map(({ video_id }) => video_id),
      hours,
    );
    for (const { video_id, artist, happened_at } of due.filter(({ video_id }) => posts.has(video_id))) {
      const text = `${nameOf(artist)}: ${posts.get(video_id)}`;
      alerts.push({
        key: keyOf(video_id),
        section: t.sections.updates,
        text,
        at: happened_at,
        ...aboutVideo(video_id),
      });
    }
  }
  return alerts;
}

async function findMilestones({ context, t, params, nameOf }: Search): Promise<Alert[]> {
  const rows = await context.local.query<VideoRow & { milestone: number }>(milestonesSql, params);
  return rows.map(({ video_id, artist, milestone, happened_at }) => ({
    key: `milestone:${video_id}:${milestone}`,
    section: t.sections.milestones,
    text: t.passed(nameOf(artist), milestoneName(milestone, context.language)),
    at: happened_at,
    ...aboutVideo(video_id),
  }));
}

async function findAboveForecast({ context, t, params, nameOf, latest }: Search): Promise<Alert[]> {
  type Row = Record<'video_id' | 'artist' | 'as_of', string> &
    Record<'horizon_days' | 'low' | 'high' | 'views', number>;
  const compact = (views: number): string => compactNumber(views, context.language);
  const rows = await context.local.query<Row>(aboveForecastSql, { ...params, ...farAbove });
  return rows.map(({ video_id, artist, as_of, horizon_days, low, high, views }) => ({
    key: `above-forecast:${video_id}`,
    section: t.sections.aboveForecast,
    text: t.aboveForecast(
      nameOf(artist),
      compact(views),
      as_of,
      rangeWords({ low, high }, context.language),
      horizon_days,
    ),
    at: latest,
    ...aboutVideo(video_id),
  }));
}

async function findBreakouts({ context, t, params, nameOf, latest }: Search): Promise<Alert[]> {
  const report = await readForecast(context.store);
  const tested = report?.views?.breakouts;
  const score = tested?.results.find(({ rule }) => rule === tested.rule);
  if (!report || !score) return [];
  // Only the picks of the saved model: the note quotes that model's test, which says nothing of an earlier one's picks.
  type Row = { artist: string } & Record<'horizon_days' | 'expected_views' | 'usual_views', number>;
  const rows = await context.local.query<Row>(
    `SELECT artist, horizon_days, expected_views, usual_views FROM {{forecasts}}
      WHERE breakout AND video_id IS NULL AND run_id = $runId
        AND as_of = (SELECT max(as_of) FROM {{forecasts}}) AND as_of >= CAST($sinceDay AS DATE)
      ORDER BY expected_views DESC, artist`,
    { ...params, runId: report.run_id },
  );
  const compact = (views: number): string => compactNumber(views, context.language);
  return rows.map(({ artist, horizon_days, expected_views, usual_views }) => ({
    key: `breakout:${artist}`,
    section: t.sections.breakouts,
    text: t.breakout(nameOf(artist), compact(expected_views), horizon_days, compact(usual_views)),
    note: t.tested(breakoutRecord(score, context.language)),
    at: latest,
  }));
}
