import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../../../engine/context.ts';
import { scanTable, stageOverwrite } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs, dayOf } from '../../../runtime/time.ts';
import { type DailyState, dailyState } from '../silver/state.ts';
import { defineWindows } from '../silver/windows.ts';
import { dailyTable, eventsTable, goldTable, windowsTable } from '../tables.ts';
import { summariseTiers, type TierSummary, writeExports } from './exports.ts';
import { defaultCutoffs, defineFeatures } from './features.ts';
import goldSql from './gold.sql';
import { byEngagement, type GoldRow } from './ranking.ts';
import { type GoldState, goldState, silverMark } from './state.ts';

export interface GoldOptions {
  asOf?: string;
  topPct?: number;
  /** In days. */
  period?: number;
  excludeOther?: boolean;
}

export interface GoldResult {
  summary: TierSummary;
  /** Best first. */
  rows: GoldRow[];
}

export function runGold(context: Context, options: GoldOptions): Promise<GoldResult> {
  const cutoffs = { ...defaultCutoffs, tier1: options.topPct ?? defaultCutoffs.tier1 };
  const rules = { cutoffs, excludeOther: options.excludeOther ?? false, periodDays: options.period ?? null };
  return retryOnConflict(async () => {
    let gold = await openTable(context.store, goldTable);
    const daily = await openTable(context.store, dailyTable);
    const silver = dailyState(daily);
    if (!silver || silver.lastFetchedAt === null)
      return { summary: summariseTiers([], { ...rules, asOf: null }), rows: [] };

    const state: GoldState = { ...rules, asOf: options.asOf ?? dayOf(silver.lastFetchedAt), silver: silverMark(daily) };
    if (!isDeepStrictEqual(state, goldState(gold))) gold = await rewrite(context, gold, daily, state);
    const rows = await readGold(context, gold);
    const summary = summariseTiers(rows, state);
    await writeExports(context.store, rows, summary);
    return { summary, rows };
  });
}

async function readGold({ local }: Context, gold: Snapshot): Promise<GoldRow[]> {
  await scanTable(local, gold);
  return (await local.query<GoldRow>('SELECT * FROM gold')).sort(byEngagement);
}

async function rewrite(context: Context, gold: Snapshot, daily: Snapshot, state: GoldState): Promise<Snapshot> {
  const { engine } = context;
  await scanTable(engine, daily);
  const windows = await defineKnownWindows(context, dailyState(daily)!, state);
  await defineFeatures(engine, 'artist_features', [state.asOf], state);
  const staged = await stageOverwrite(engine, gold, { sql: goldSql, params: { windows } });
  if (staged.add.length === 0) {
    const [first] = await engine.query<{ day: string }>('SELECT min(fetched_day) AS day FROM silver_daily');
    if (state.asOf < first!.day) {
      throw new PipelineError(`Nothing had been fetched by ${state.asOf}. Give --as-of ${first!.day} or a later day.`);
    }
  }
  return commit(context, gold, { operation: 'gold', ...staged, state });
}

/** The stored windows hold every row. To look back, or at a period, they are made again from the events concerned. */
async function defineKnownWindows(
  { engine, store }: Context,
  silver: DailyState,
  { asOf, periodDays }: GoldState,
): Promise<string> {
  const end = Date.parse(asOf) + dayMs;
  if (silver.lastFetchedAt! < end && !periodDays) {
    await scanTable(engine, await openTable(store, windowsTable));
    return windowsTable.name;
  }
  await scanTable(engine, await openTable(store, eventsTable));
  const inPeriod = periodDays ? 'event_ts >= $start AND event_ts < $end' : 'event_ts IS NOT NULL';
  const params = { end, start: end - (periodDays ?? 0) * dayMs };
  await engine.view('known_events', `SELECT * FROM silver_events WHERE fetched_at < $end AND ${inPeriod}`, params);
  await engine.view(
    'period_videos',
    'SELECT artist, count(DISTINCT video_id) AS videos FROM known_events GROUP BY artist',
  );
  await defineWindows(engine, 'known_windows', 'known_events', silver.settings);
  return 'known_windows';
}
