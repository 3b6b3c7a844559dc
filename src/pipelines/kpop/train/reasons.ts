import { forecast, type Forecaster } from '../../../ml/backtest.ts';
import type { Features } from '../../../ml/dataset.ts';
import { groupEffects } from '../../../ml/explain.ts';
import { chancesOf } from '../../../ml/model.ts';
import type { ForecastFeature } from './features.ts';
import { lookbackDays, type ForecastRow } from './rows.ts';

export interface Reason {
  text: string;
  /** What this adds to the chance of Tier 1, against having the other artists' values. Negative where it lowers it. */
  effect: number;
}

interface Theme {
  features: ForecastFeature[];
  describe(row: ForecastRow, horizonDays: number): string;
}

const maxReasons = 3;
/** Beside the main reason, a lesser one is shown only if it has this share of its effect. */
const minShare = 0.15;

const amount = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 }).format;
const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

const themes: Theme[] = [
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
    describe: ({ gain_1d, gain_3d, days_since_gain }, horizonDays) => {
      if (gain_1d > 0) return `gained ${amount(gain_1d)} on the last day`;
      if (gain_3d > 0) return `gained ${amount(gain_3d)} in 3 days, none on the last`;
      return `no gain for ${days_since_gain}${days_since_gain === lookbackDays(horizonDays) ? '+' : ''} days`;
    },
  },
  {
    features: ['gain_period', 'rank_period', 'tier_period', 'tier_smaller'],
    describe: (row, horizonDays) =>
      `Tier ${row.tier_period} over the last ${count(horizonDays, 'day')} (${amount(row.gain_period)})`,
  },
  {
    features: ['days_since_release', 'new_videos_3d'],
    describe: ({ days_since_release: days }, horizonDays) => {
      if (days === lookbackDays(horizonDays)) return `no new video for ${days}+ days`;
      return `latest video ${days === 0 ? 'on the last day' : `${count(days, 'day')} old`}`;
    },
  },
  {
    features: ['total_engagement', 'avg_engagement', 'total_videos', 'unique_viewers_est'],
    describe: (row) => `${amount(row.total_engagement!)} in all from ${count(row.total_videos!, 'video')}`,
  },
  {
    features: ['growth_rate_7d', 'growth_rate_30d', 'momentum', 'volatility'],
    describe: ({ growth_rate_7d: growth, volatility }) =>
      `7-day growth ${growth === null ? 'unknown' : `${amount(Math.round(growth))}%`}, volatility ${volatility === null ? 'unknown' : amount(volatility)}`,
  },
];

/** For each row, what moves its chance of Tier 1 most, the strongest first. */
export function reasonsFor(
  forecaster: Forecaster,
  rows: readonly ForecastRow[],
  data: Features,
  horizonDays: number,
): Reason[][] {
  const groups = themes.map(({ features }) => features);
  return groupEffects(data, groups, (changed) => chancesOf(0, forecast(forecaster, changed))).map((effects, row) => {
    const strongest = Math.max(...effects.map(Math.abs));
    if (strongest === 0) return [{ text: 'nothing sets it apart from the other artists', effect: 0 }];
    return effects
      .map((effect, theme) => ({ text: themes[theme]!.describe(rows[row]!, horizonDays), effect }))
      .filter(({ effect }) => Math.abs(effect) > strongest * minShare)
      .sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect))
      .slice(0, maxReasons);
  });
}
