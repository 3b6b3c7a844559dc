// Decides which part of the lake's data may be news.
import type { EventSource, Report, Titles } from '../../../alerts/alert.ts';
import { readOutbox } from '../../../alerts/outbox.ts';
import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import type { Store } from '../../../lake/store.ts';
import { dayMs } from '../../../runtime/time.ts';
import { forecastsTable } from '../forecast/table.ts';
import { dailyState } from '../silver/state.ts';
import { dailyTable, videosTable } from '../tables.ts';

interface Options {
  artists?: string;
  releases?: boolean;
}

const cursorName = 'kpop';
/** Every search covers this much again, so that rows which come late or out of order are not missed. */
const lookBackMs = 7 * dayMs;

/** Null for a lake without data. */
async function lastFetchedAt(store: Store): Promise<number | null> {
  return dailyState(await openTable(store, dailyTable))?.lastFetchedAt ?? null;
}

/** `before` is `lastFetchedAt` from before the run. What the lake held when alerts began is no news, nor a first import. */
async function reportEvents(
  context: Context,
  before: number | null,
  { artists, releases = false }: Options,
): Promise<Report> {
  const { store } = context;
  const [daily, forecasts, outbox] = await Promise.all([
    openTable(store, dailyTable),
    openTable(store, forecastsTable),
    readOutbox(store),
  ]);
  const state = dailyState(daily);
  const latest = state?.lastFetchedAt ?? null;
  if (!state || latest === null) return { alerts: [] };
  // An hourly run leaves the rest of the news to the daily one, even of the same data.
  const revision = `${state.revision}:${releases ? 'releases' : forecasts.version}`;
  const cursor = outbox.cursors[cursorName];
  if (cursor?.revision === revision) return { alerts: [] };

  const start = before === null ? latest : (cursor?.since ?? before);
  // An undo can take `latest` back to before the start.
  const since = Math.min(latest, Math.max(start, latest - lookBackMs));
  const { findEvents } = await import('./events.ts');
  const found = await findEvents(context, { since, latest, isHourly: releases, told: outbox.events }, artists);
  const alerts = found.map((alert) => ({ ...alert, language: context.language }));
  return { alerts, cursor: { name: cursorName, value: { since, revision } } };
}

/** A title that retention has removed is missing. */
async function videoTitles({ local, store }: Context, ids: string[]): Promise<Titles> {
  const videos = await scanTable(local, await openTable(store, videosTable));
  const rows = await local.query<{ video_id: string; title: string }>(
    'SELECT video_id, title FROM {{videos}} WHERE video_id IN ($ids) AND title IS NOT NULL',
    { videos, ids },
  );
  return new Map(rows.map(({ video_id, title }) => [video_id, title]));
}

export const events: EventSource = {
  latestTime: lastFetchedAt,
  report: reportEvents,
  titles: videoTitles,
};
