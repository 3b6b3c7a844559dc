import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import { scanTable, stageOverwrite } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { together } from '../../../runtime/parallel.ts';
import { dayMs, dayOf } from '../../../runtime/time.ts';
import { displayName, loadNames } from '../artists/display.ts';
import { defineMeasurements, type Measurements } from '../silver/measurements.ts';
import { migrateSilver } from '../silver/silver.ts';
import { dailyState } from '../silver/state.ts';
import { defineWindows } from '../silver/windows.ts';
import { goldTable } from '../tables.ts';
import { summariseTiers, type TierSummary, writeExports } from './exports.ts';
import { defaultCutoffs, defineFeatures, firstDayCompared } from './features.ts';
import goldSql from './gold.sql';
import { byEngagement, type GoldRow, withNames, withTrendNotes } from './ranking.ts';
import { chartNotice, type GoldState, goldState, silverMark, trackingAsOf, trackingOf } from './state.ts';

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
  /** Why few trends are known, in a lake of chart sightings. */
  notice: string | null;
}

export function runGold(context: Context, options: GoldOptions): Promise<GoldResult> {
  const cutoffs = { ...defaultCutoffs, tier1: options.topPct ?? defaultCutoffs.tier1 };
  const rules = { cutoffs, excludeOther: options.excludeOther ?? false, periodDays: options.period ?? null };
  return retryOnConflict(async () => {
    let gold = await openTable(context.store, goldTable);
    const daily = await migrateSilver(context);
    const silver = dailyState(daily);
    if (!silver || silver.lastFetchedAt === null) {
      const summary = summariseTiers([], { ...rules, asOf: null });
      // The only import has been undone.
      if (silver && gold.files.length > 0) {
        await commit(context, gold, { operation: 'gold', remove: gold.files, state: {} });
        await writeExports(context, [], summary);
      }
      return { summary, rows: [], notice: null };
    }

    const wanted: GoldState = {
      ...rules,
      asOf: options.asOf ?? dayOf(silver.lastFetchedAt),
      silver: silverMark(daily),
    };
    const stored = goldState(gold);
    if (!isDeepStrictEqual({ ...wanted, tracking: stored?.tracking }, stored))
      gold = await rewrite(context, gold, daily, wanted);
    const rows = withNames(withTrendNotes(await readGold(context, gold), wanted.asOf), await loadNames(context));
    const summary = summariseTiers(rows, wanted);
    await writeExports(context, rows, summary);
    return { summary, rows, notice: chartNotice(goldState(gold)?.tracking) };
  });
}

/** The flags that gold was last written with. */
export function optionsOf({ cutoffs, excludeOther, periodDays }: GoldState): GoldOptions {
  return { topPct: cutoffs.tier1, excludeOther, period: periodDays ?? undefined };
}

async function readGold({ local }: Context, gold: Snapshot): Promise<GoldRow[]> {
  return (await local.query<GoldRow>(`SELECT * FROM ${await scanTable(local, gold)}`)).sort(byEngagement);
}

async function rewrite(context: Context, gold: Snapshot, daily: Snapshot, state: GoldState): Promise<Snapshot> {
  const { engine } = context;
  const silver = await defineMeasurements(context, { from: firstDayCompared(state.asOf), until: state.asOf }, daily);
  const isLatest = dayOf(silver.state!.lastFetchedAt!) <= state.asOf;
  const known = isLatest && !state.periodDays ? undefined : await defineKnownEvents(engine, silver, state);
  const windows = known?.windows ?? (await scanTable(engine, silver.tables.windows));
  const [features, tracking] = await together(
    defineFeatures(engine, silver, [state.asOf], { ...state, periodVideos: known?.periodVideos }),
    isLatest ? trackingOf(engine, silver.videos) : trackingAsOf(engine, known!.allEvents, state.asOf),
  );
  const names = await defineNames(context, features);
  const staged = await stageOverwrite(engine, gold, { sql: goldSql, params: { windows, features, names } });
  if (staged.add.length === 0) {
    const [first] = await engine.query<{ day: string }>(`SELECT min(fetched_day) AS day FROM ${silver.daily}`);
    if (state.asOf < first!.day) {
      throw new PipelineError(`Nothing had been fetched by ${state.asOf}. Give --as-of ${first!.day} or a later day.`);
    }
  }
  return commit(context, gold, { operation: 'gold', ...staged, state: { ...state, tracking } });
}

async function defineNames(context: Context, features: Relation): Promise<Relation> {
  const dictionary = await loadNames(context);
  const acts = await context.engine.query<{ artist: string }>(`SELECT artist FROM ${features}`);
  const rows = acts.map(({ artist }) => [artist, displayName(dictionary, artist)]);
  return context.engine.load({ artist: 'string', name: 'string' }, [rows]);
}

/** The stored windows hold every row. To look back, or at a period, they are made again from the events concerned. */
async function defineKnownEvents(
  engine: Engine,
  { tables, state }: Measurements,
  { asOf, periodDays }: GoldState,
): Promise<{ allEvents: Relation; windows: Relation; periodVideos?: Relation }> {
  const end = Date.parse(asOf) + dayMs;
  const start = periodDays ? end - periodDays * dayMs : -Infinity;
  const inPeriod = periodDays ? 'event_ts >= $start AND event_ts < $end' : 'event_ts IS NOT NULL';
  const files = filesInRange(tables.events.files, 'event_ts', start);
  const events = await engine.view(`SELECT * FROM {{events}} WHERE fetched_at < $end AND ${inPeriod}`, {
    events: await scanTable(engine, tables.events, { files }),
    start,
    end,
  });
  const videosSql = `SELECT artist, count(DISTINCT video_id) AS videos FROM ${events} GROUP BY artist`;
  return {
    allEvents: await scanTable(engine, tables.events),
    windows: await defineWindows(engine, events, state!.settings),
    periodVideos: periodDays ? await engine.view(videosSql) : undefined,
  };
}
