// K-POP's news: releases, milestones, videos far above their forecast, and breakouts.
import type { Alert } from '../../../alerts/alert.ts';
import type { Context } from '../../../engine/context.ts';
import type { Params } from '../../../engine/sql.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { dayMs, dayOf } from '../../../runtime/time.ts';
import { loadArtists, otherArtist } from '../artists/dictionary.ts';
import { displayName } from '../artists/display.ts';
import { forecastsTable } from '../forecast/table.ts';
import { breakoutRecord, compact, rangeWords } from '../forecast/words.ts';
import { milestoneName, milestones } from '../release/milestones.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { readForecast } from '../train/reports.ts';
import aboveForecastSql from './above-forecast.sql';
import milestonesSql from './milestones.sql';
import releasesSql from './releases.sql';

/** Fetch times: after `since`, up to the lake's `latest`. */
export interface Period {
  since: number;
  latest: number;
}

interface Search extends Period {
  context: Context;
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

/** Within each kind, the biggest first. The queries run on the embedded engine. */
export async function findEvents(outer: Context, period: Period, artistsFile?: string): Promise<Alert[]> {
  const context = { ...outer, engine: outer.local };
  const { local, store } = context;
  const sinceDay = dayOf(period.since);
  const { videos, events, videoDaily } = await defineMeasurements(context, { from: sinceDay });
  // A film's trailer is a teaser too, and a fan's copy is no release.
  const official = await local.view('SELECT * FROM {{videos}} WHERE is_official AND artist <> $otherArtist', {
    videos,
    otherArtist,
  });
  const levels = await local.load({ milestone: 'long' }, [milestones.map((milestone) => [milestone])]);
  const stored = await openTable(store, forecastsTable);
  const forecasts = await scanTable(local, stored, {
    files: filesInRange(stored.files, 'as_of', Date.parse(sinceDay)),
  });
  const dictionary = await loadArtists(context, artistsFile);
  const search: Search = {
    ...period,
    context,
    nameOf: (artist) => displayName(dictionary, artist),
    params: {
      videos: official,
      milestones: levels,
      events,
      videoDaily,
      forecasts,
      since: period.since,
      sinceDay,
      publishedSince: period.since - listingDelayMs,
    },
  };
  const alerts: Alert[][] = [];
  for (const find of [findReleases, findMilestones, findAboveForecast, findBreakouts]) alerts.push(await find(search));
  return alerts.flat();
}

function aboutVideo(id: string): Pick<Alert, 'subject' | 'link'> {
  return { subject: id, link: `https://youtu.be/${encodeURIComponent(id)}` };
}

async function findReleases({ context, params, nameOf }: Search): Promise<Alert[]> {
  const rows = await context.local.query<VideoRow & { kind: string }>(releasesSql, params);
  return rows.map(({ video_id, artist, kind, happened_at }) => ({
    // Without the kind, which a new title can change.
    key: `release:${video_id}`,
    section: kind === 'mv' ? 'New MVs' : 'New teasers',
    text: `${nameOf(artist)}:`,
    at: happened_at,
    ...aboutVideo(video_id),
  }));
}

async function findMilestones({ context, params, nameOf }: Search): Promise<Alert[]> {
  const rows = await context.local.query<VideoRow & { milestone: number }>(milestonesSql, params);
  return rows.map(({ video_id, artist, milestone, happened_at }) => ({
    key: `milestone:${video_id}:${milestone}`,
    section: 'Milestones',
    text: `${nameOf(artist)} passed ${milestoneName(milestone)} views:`,
    at: happened_at,
    ...aboutVideo(video_id),
  }));
}

async function findAboveForecast({ context, params, nameOf, latest }: Search): Promise<Alert[]> {
  type Row = Record<'video_id' | 'artist' | 'as_of', string> &
    Record<'horizon_days' | 'low' | 'high' | 'views', number>;
  const rows = await context.local.query<Row>(aboveForecastSql, { ...params, ...farAbove });
  return rows.map((row) => ({
    key: `above-forecast:${row.video_id}`,
    section: 'Far above forecast',
    text: `${nameOf(row.artist)} gained ${compact(row.views)} views after ${row.as_of}, against ${rangeWords(row)} forecast for ${row.horizon_days} days:`,
    at: latest,
    ...aboutVideo(row.video_id),
  }));
}

async function findBreakouts({ context, params, nameOf, latest }: Search): Promise<Alert[]> {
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
  return rows.map(({ artist, horizon_days, expected_views, usual_views }) => ({
    key: `breakout:${artist}`,
    section: 'Breakouts',
    text: `${nameOf(artist)}: ${compact(expected_views)} views expected in ${horizon_days} days, against a usual ${compact(usual_views)}`,
    note: `In the rule's test ${breakoutRecord(score)}.`,
    at: latest,
  }));
}
