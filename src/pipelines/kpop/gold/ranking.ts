import { addDays } from '../../../runtime/time.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import { displayName } from '../artists/display.ts';

export interface GoldRow {
  artist: string;
  total_engagement: number;
  avg_engagement: number;
  max_engagement: number;
  total_videos: number;
  unique_viewers_est: number;
  /** Null when the trend is UNKNOWN, and for growth from zero. */
  growth_rate_7d: number | null;
  growth_rate_30d: number | null;
  momentum: number | null;
  volatility: number | null;
  market_share: number;
  percentile: number;
  tier: number;
  trend_direction: 'RISING' | 'STEADY' | 'FALLING' | 'UNKNOWN';
  /** The share of the earlier week's measured engagement that comes from the videos compared. */
  coverage: number | null;
  last_measured: string | null;
  /** Not a column of the table: why the trend is UNKNOWN, as a phrase. */
  trend_note?: string | null;
  /** What people see for `artist`. */
  name?: string;
}

export function withNames(rows: GoldRow[], names: Dictionary): GoldRow[] {
  return rows.map((row) => ({ ...row, name: displayName(names, row.artist) }));
}

/** With fewer acts than this, some of the four tiers must be empty. */
const minActsForTiers = 4;

export function tierNotice(rows: readonly GoldRow[]): string | null {
  const acts = ranking(rows).length;
  if (acts === 0 || acts >= minActsForTiers) return null;
  return `Too few acts for tiers: a tier is a rank among acts, which takes at least ${minActsForTiers}, and there ${acts === 1 ? 'is 1' : `are ${acts}`}.`;
}

export function withTrendNotes(rows: GoldRow[], asOf: string): GoldRow[] {
  return rows.map((row) => ({ ...row, trend_note: row.trend_direction === 'UNKNOWN' ? whyUnknown(row, asOf) : null }));
}

function whyUnknown({ last_measured, coverage }: GoldRow, asOf: string): string {
  if (last_measured === null) return 'not measured yet';
  // From here on, less than about half of the last seven days can have been measured.
  if (last_measured <= addDays(asOf, -3)) return `not measured since ${last_measured}`;
  return coverage ? 'too few videos measured' : 'not measured long enough';
}

export function byEngagement(a: GoldRow, b: GoldRow): number {
  return b.total_engagement - a.total_engagement || (a.artist < b.artist ? -1 : 1);
}

/** The named artists, best first. */
export function ranking(rows: readonly GoldRow[]): GoldRow[] {
  return rows.filter((row) => row.artist !== otherArtist).sort(byEngagement);
}

/** Artists in the lower two tiers whose week grew by over 50%, and by over 20 points more than their month. */
export function risingStars(rows: readonly GoldRow[]): GoldRow[] {
  return ranking(rows)
    .filter((row) => row.tier >= 3 && (row.growth_rate_7d ?? 0) > 50 && (row.momentum ?? 0) > 20)
    .sort((a, b) => b.momentum! - a.momentum!);
}

/** Lower-tier artists that the rising-star rule cannot judge, because their week grew from nothing or their month has no rate. */
export function newcomers(rows: readonly GoldRow[]): GoldRow[] {
  return ranking(rows).filter(
    (row) =>
      row.tier >= 3 &&
      row.trend_direction === 'RISING' &&
      row.momentum === null &&
      (row.growth_rate_7d ?? Infinity) > 50,
  );
}
