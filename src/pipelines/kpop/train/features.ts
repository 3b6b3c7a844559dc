export const tierCount = 4;

/** Gold's columns that the tier model learns from. */
export const tierFeatures = [
  'total_engagement',
  'avg_engagement',
  'total_videos',
  'unique_viewers_est',
  'growth_rate_7d',
  'growth_rate_30d',
  'momentum',
  'volatility',
] as const;

/** What forecast-features.sql adds to them. A period is as long as the horizon. */
export const recentFeatures = [
  'gain_1d',
  'gain_day_before',
  'gain_3d',
  'gain_period',
  'events_1d',
  'new_videos_3d',
  'days_since_release',
  'days_since_gain',
  'rank_1d',
  'rank_3d',
  'rank_period',
  'tier_period',
] as const;

export const forecastFeatures = [...tierFeatures, ...recentFeatures] as const;

/** For the baselines only. The smaller gain is the last period's, or the last day's kept up for a period. */
const ruleFeatures = ['gain_smaller', 'tier_1d', 'tier_3d', 'tier_smaller'] as const;
export const allFeatures = [...forecastFeatures, ...ruleFeatures] as const;

export type TierFeature = (typeof tierFeatures)[number];
export type ForecastFeature = (typeof allFeatures)[number];
