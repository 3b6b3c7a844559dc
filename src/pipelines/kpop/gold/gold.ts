import { isDeepStrictEqual } from 'node:util';
import { type Context, inScope } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import { scanTable, stageOverwrite } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import type { Language } from '../../../runtime/language.ts';
import { together } from '../../../runtime/parallel.ts';
import { addDays } from '../../../runtime/time.ts';
import { openCredits } from '../artists/credits.ts';
import { displayName, loadNames } from '../artists/display.ts';
import { calendarOf } from '../silver/calendar.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { countingNotice, frozenNotice } from '../silver/notices.ts';
import { runSilver, upgradeLake } from '../silver/silver.ts';
import { type DailyState, dailyState, defaultSilver } from '../silver/state.ts';
import { defineWindows } from '../silver/windows.ts';
import { goldTable } from '../tables.ts';
import { summariseTiers, type TierSummary, writeExports } from './exports.ts';
import { cutoffsFrom, defineFeatures, firstDayCompared } from './features.ts';
import goldSql from './gold.sql';
import { byEngagement, type GoldRow, withNames, withTrendNotes } from './ranking.ts';
import { definePeriod, defineSources, type PeriodGains, type Sources } from './sources.ts';
import { chartNotice, type GoldState, goldState, isChartLake, silverMark, trackingAsOf, trackingOf } from './state.ts';

export interface GoldOptions {
  asOf?: string;
  topPct?: number;
  /** In days. */
  period?: number;
  excludeOther?: boolean;
}

export interface Notices {
  /** Why few trends are known, in a lake of chart sightings. */
  notice: string | null;
  frozen_notice: string | null;
  counting_notice: string | null;
}

export interface GoldResult {
  summary: TierSummary;
  /** Best first. */
  rows: GoldRow[];
  timezone: string;
  noticesIn(language: Language): Notices;
  nameIn(language: Language, artist: string): string;
}

export function runGold(context: Context, options: GoldOptions): Promise<GoldResult> {
  const rules = {
    cutoffs: cutoffsFrom(options.topPct),
    excludeOther: options.excludeOther ?? false,
    periodDays: options.period ?? null,
  };
  return retryOnConflict(async () => {
    let gold = await openTable(context.store, goldTable);
    const daily = await upgradeLake(context);
    const silver = dailyState(daily);
    const { timezone } = silver?.settings ?? defaultSilver;
    if (!silver || silver.lastFetchedAt === null) {
      const summary = summariseTiers([], { ...rules, asOf: null });
      // The only import has been undone.
      if (silver && gold.files.length > 0) {
        await commit(context, gold, { operation: 'gold', remove: gold.files, state: {} });
        await writeExports(context, [], summary);
      }
      return { summary, rows: [], timezone, noticesIn: () => noticesOf(), nameIn: (_, artist) => artist };
    }

    const asOf = options.asOf ?? calendarOf(timezone).dayOf(silver.lastFetchedAt);
    const wanted: GoldState = { ...rules, asOf, silver: silverMark(daily) };
    const stored = goldState(gold);
    if (!stored || !isDeepStrictEqual({ ...stored, ...wanted }, stored))
      gold = await inScope(context, (step) => rewrite(step, gold, daily, wanted));
    const ranked = goldState(gold)!;
    const names = await loadNames(context);
    const rows = withNames(withTrendNotes(await readGold(context, gold), asOf), names);
    const summary = summariseTiers(rows, ranked);
    await writeExports(context, rows, summary);
    return {
      summary,
      rows,
      timezone,
      noticesIn: (language) => noticesOf(silver, ranked, language),
      nameIn: (language, artist) => displayName(names, artist, language),
    };
  });
}

/** Brings silver and gold up to date, each with the flags that it last had. */
export async function catchUp(context: Context): Promise<void> {
  await runSilver(context, { dropLate: dailyState(await upgradeLake(context))?.windows.hasDropped });
  const ranked = goldState(await openTable(context.store, goldTable));
  if (!ranked) return;
  const { cutoffs, excludeOther, periodDays } = ranked;
  await runGold(context, { topPct: cutoffs.tier1, excludeOther, period: periodDays ?? undefined });
}

/** What must be said of the two weeks that the trends compare. */
export function noticesOf(silver?: DailyState, ranked?: GoldState, language: Language = 'en'): Notices {
  const compared = ranked && { from: addDays(ranked.asOf, -13), to: ranked.asOf };
  return {
    notice: chartNotice(ranked?.tracking, language),
    frozen_notice: compared ? frozenNotice(silver, compared, language) : null,
    counting_notice: compared ? countingNotice(compared, language) : null,
  };
}

async function readGold({ local }: Context, gold: Snapshot): Promise<GoldRow[]> {
  return (await local.query<GoldRow>(`SELECT * FROM ${await scanTable(local, gold)}`)).sort(byEngagement);
}

async function rewrite(context: Context, gold: Snapshot, daily: Snapshot, state: GoldState): Promise<Snapshot> {
  const { engine, store } = context;
  const { asOf, periodDays } = state;
  const measurements = await defineMeasurements(context, { from: firstDayCompared(asOf), until: asOf }, daily);
  const silver = await defineSources(context, measurements, await openCredits(store));
  const { calendar, tables } = silver;
  const period = await definePeriod(context, silver, asOf, periodDays);
  const isLatest = silver.state!.lastFetchedAt! < calendar.endOf(asOf);
  const allEvents = isLatest ? undefined : await scanTable(engine, tables.events);
  const tracking = await (allEvents
    ? trackingAsOf(engine, allEvents, asOf, calendar)
    : trackingOf(engine, silver.videos));
  const [features, windows] = await together(
    defineFeatures(engine, silver, [asOf], { ...state, lacksCatalogues: isChartLake(tracking) }, period),
    windowsSqlOf(engine, silver, calendar.endOf(asOf), period, allEvents),
  );
  const names = await defineNames(context, features);
  const staged = await stageOverwrite(engine, gold, { sql: goldSql, params: { windows, features, names } });
  if (staged.add.length === 0) {
    const [first] = await engine.query<{ day: string }>(`SELECT min(fetched_day) AS day FROM ${silver.daily}`);
    if (asOf < first!.day) {
      throw new PipelineError(`Nothing had been fetched by ${asOf}. Give --as-of ${first!.day} or a later day.`);
    }
  }
  return commit(context, gold, { operation: 'gold', ...staged, state: { ...state, tracking, periodEnd: period?.to } });
}

async function defineNames(context: Context, features: Relation): Promise<Relation> {
  const dictionary = await loadNames(context);
  const acts = await context.engine.query<{ artist: string }>(`SELECT artist FROM ${features}`);
  const rows = acts.map(({ artist }) => [artist, displayName(dictionary, artist)]);
  return context.engine.load({ artist: 'string', name: 'string' }, [rows]);
}

/** The stored windows hold every row, for its lead act. Any others are made again from the events concerned. */
async function windowsSqlOf(
  engine: Engine,
  { tables, settings, guestEvents, credited }: Sources,
  knownUntil: number,
  period?: PeriodGains,
  allEvents?: Relation,
): Promise<string> {
  const known = allEvents && (await engine.view(`SELECT * FROM ${allEvents} WHERE fetched_at < ${knownUntil}`));
  const events = period?.events ?? known;
  const windows = events
    ? [await defineWindows(engine, await credited(events), settings)]
    : [await scanTable(engine, tables.windows), guestEvents && (await defineWindows(engine, guestEvents, settings))];
  const totals = windows.flatMap((rows) => (rows ? [`SELECT artist, total_engagement FROM ${rows}`] : []));
  return `(${totals.join(' UNION ALL ')})`;
}
