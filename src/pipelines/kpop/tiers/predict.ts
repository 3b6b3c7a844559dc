import type { Context } from '../../../engine/context.ts';
import type { Engine } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { type Features, featuresOf } from '../../../ml/dataset.ts';
import { chancesOf, type Classifier, classify, groupEffects } from '../../../ml/model.ts';
import { loadModel } from '../../../ml/saved-model.ts';
import { compactNumber, type Language } from '../../../runtime/language.ts';
import { addDays } from '../../../runtime/time.ts';
import { type Cutoffs, tierOf } from '../gold/features.ts';
import { defineArtistDays, defineRecentGains } from '../gold/history.ts';
import { goldState, silverMark } from '../gold/state.ts';
import { modelsMessages } from '../messages/models.ts';
import { readSilver } from '../silver/measurements.ts';
import { goldTable } from '../tables.ts';
import { allFeatures, type ForecastFeature, tierCount } from './features.ts';
import type { NextTierReport } from './reports.ts';
import {
  type ForecastRow,
  hasMeasurements,
  lookbackDays,
  readLatestRows,
  readTierRows,
  type RowInputs,
} from './rows.ts';
import type { SavedForecast } from './train-next.ts';

export interface TierPrediction {
  /** Today's tier, as in gold. */
  tier: number;
  /** The tier among the measured acts by what it will gain over the horizon. Null for one that is not measured. */
  predicted_tier: number | null;
  /** Of Tiers 1 to 4. Null without a trained model too. */
  probabilities: number[] | null;
  reasons: Reason[];
}

/** What the views forecast says of the same day. */
interface ExpectedViews {
  as_of: string;
  is_chart: boolean;
  predictions: { artist: string; expected_views: number | null }[];
}

type NextTier = Omit<TierPrediction, 'tier'>;

/** By artist. Without a trained model, the next tier follows from the expected views. */
export async function predictTiers(
  context: Context,
  report: NextTierReport | null,
  answer: ExpectedViews,
): Promise<Map<string, TierPrediction>> {
  const inputs = await defineDay(context, answer.as_of, report);
  const next = report
    ? await byModel(context, report, inputs, answer)
    : await byExpectedViews(context.engine, answer, inputs.cutoffs);
  const none: NextTier = { predicted_tier: null, probabilities: null, reasons: [] };
  const today = await readTierRows(context.engine, inputs.artistDays);
  return new Map(today.map(({ artist, tier }) => [artist, { tier, ...(next.get(artist) ?? none) }]));
}

/**
 * The artists' rows for one day. Gold holds those very rows unless it is behind, or ranks another day or a period.
 * Without a model nothing reads the gains in `daily`, so none are computed.
 */
async function defineDay(context: Context, day: string, report: NextTierReport | null): Promise<RowInputs> {
  const { store, engine } = context;
  const [gold, { tables }] = await Promise.all([openTable(store, goldTable), readSilver(context)]);
  const state = goldState(gold);
  const gainsFrom = addDays(day, report ? -lookbackDays(report.horizon_days) : 1);
  if (state?.asOf !== day || state.periodDays || state.silver !== silverMark(tables.daily))
    return defineArtistDays(context, { pick: () => [day], gainsFrom });
  const params = { day, gold: await scanTable(engine, gold) };
  const artistDays = await engine.view('SELECT *, CAST($day AS DATE) AS as_of FROM {{gold}}', params);
  const daily = await (report ? defineRecentGains(context, gainsFrom) : scanTable(engine, tables.daily));
  return { artistDays, daily, cutoffs: state.cutoffs };
}

async function byModel(
  { store, engine, language }: Context,
  report: NextTierReport,
  inputs: RowInputs,
  { predictions, is_chart: isChart }: ExpectedViews,
): Promise<Map<string, NextTier>> {
  const { forecaster, horizonDays, measuredOnly = false } = await loadModel<SavedForecast>(store, report.model_path);
  const rows = await readLatestRows(engine, inputs, { horizonDays, measuredOnly, isChart });
  const data = featuresOf(allFeatures, rows);
  const { labels, probabilities } = classify(forecaster, data);
  const reasons = reasonsFor(
    forecaster,
    rows,
    data,
    themesOf(horizonDays, language),
    modelsMessages[language].reasons.none,
  );
  const tiers = new Map<string, NextTier>();
  rows.forEach(({ artist }, row) => {
    const chances = [...probabilities.subarray(row * tierCount, (row + 1) * tierCount)];
    tiers.set(artist, { predicted_tier: labels[row]! + 1, probabilities: chances, reasons: reasons[row]! });
  });
  if (await hasMeasurements(engine, inputs.daily)) {
    for (const { artist, expected_views } of predictions) if (expected_views === null) tiers.delete(artist);
  }
  return tiers;
}

async function byExpectedViews(
  engine: Engine,
  { predictions }: ExpectedViews,
  cutoffs: Cutoffs,
): Promise<Map<string, NextTier>> {
  const measured = predictions.filter(({ expected_views }) => expected_views !== null);
  const expected = await engine.load({ artist: 'string', views: 'double' }, [
    measured.map(({ artist, expected_views }) => [artist, expected_views]),
  ]);
  const rows = await engine.query<{ artist: string; tier: number }>(
    `SELECT artist, {{tier}} AS tier
      FROM (SELECT artist, percent_rank() OVER (ORDER BY views) AS percentile FROM {{expected}})`,
    { ...cutoffs, expected, tier: tierOf('percentile') },
  );
  return new Map(rows.map(({ artist, tier }) => [artist, { predicted_tier: tier, probabilities: null, reasons: [] }]));
}

export interface Reason {
  text: string;
  /** What this adds to the chance of Tier 1, against having the other artists' values. Negative where it lowers it. */
  effect: number;
}

interface Theme {
  features: ForecastFeature[];
  describe(row: ForecastRow): string;
}

const maxReasons = 3;
/** Beside the main reason, a lesser one is shown only if it has this share of its effect. */
const minShare = 0.15;

function themesOf(horizonDays: number, language: Language): Theme[] {
  const t = modelsMessages[language].reasons;
  const amount = (value: number): string => compactNumber(value, language);
  const lookback = lookbackDays(horizonDays);
  return [
    {
      features: [
        'gain_1d',
        'gain_day_before',
        'gain_3d',
        'events_1d',
        'rank_1d',
        'rank_3d',
        'days_since_gain',
        'tier_1d',
        'tier_3d',
      ],
      describe: ({ gain_1d, gain_3d, days_since_gain }) => {
        if (gain_1d > 0) return t.lastDay(amount(gain_1d));
        return gain_3d > 0 ? t.threeDays(amount(gain_3d)) : t.noGain(days_since_gain, days_since_gain === lookback);
      },
    },
    {
      features: ['gain_period', 'rank_period', 'tier_period', 'tier_smaller'],
      describe: (row) => t.period(row.tier_period, horizonDays, amount(row.gain_period)),
    },
    {
      features: ['days_since_release', 'new_videos_3d'],
      describe: ({ days_since_release: days }) => (days === lookback ? t.noVideo(days) : t.latestVideo(days)),
    },
    {
      features: ['total_engagement', 'avg_engagement', 'total_videos', 'unique_viewers_est'],
      describe: (row) => t.total(amount(row.total_engagement!), row.total_videos!),
    },
    {
      features: ['growth_rate_7d', 'growth_rate_30d', 'momentum', 'volatility'],
      describe: ({ growth_rate_7d: growth, volatility }) =>
        t.growth(growth === null ? null : `${amount(growth)}%`, volatility === null ? null : amount(volatility)),
    },
  ];
}

/** For each row, what moves its chance of Tier 1 most, the strongest first. */
function reasonsFor(
  forecaster: Classifier,
  rows: readonly ForecastRow[],
  data: Features,
  themes: Theme[],
  noReason: string,
): Reason[][] {
  const groups = themes.map(({ features }) => features);
  return groupEffects(data, groups, (changed) => chancesOf(0, classify(forecaster, changed))).map((effects, row) => {
    const strongest = Math.max(...effects.map(Math.abs));
    if (strongest === 0) return [{ text: noReason, effect: 0 }];
    return effects
      .map((effect, theme) => ({ text: themes[theme]!.describe(rows[row]!), effect }))
      .filter(({ effect }) => Math.abs(effect) > strongest * minShare)
      .sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect))
      .slice(0, maxReasons);
  });
}
