import type { Language } from '../../../runtime/language.ts';
import { addDays } from '../../../runtime/time.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import { displayName } from '../artists/display.ts';
import { rankingMessages } from '../messages/ranking.ts';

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
  /** The 7-day rate of the videos that came out before both weeks. */
  catalogue_growth_7d: number | null;
  /** Where most of a rise or fall comes from. With an UNKNOWN trend: only new videos were measured. */
  trend_driver: 'new videos' | 'catalogue' | null;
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

export function tierNotice(rows: readonly GoldRow[], language: Language = 'en'): string | null {
  const acts = ranking(rows).length;
  if (acts === 0 || acts >= minActsForTiers) return null;
  return rankingMessages[language].tooFewActs(minActsForTiers, acts);
}

export function withTrendNotes(rows: GoldRow[], asOf: string, language: Language = 'en'): GoldRow[] {
  const words = rankingMessages[language];
  function whyUnknown({ last_measured, coverage, trend_driver }: GoldRow): string {
    if (last_measured === null) return words.neverMeasured;
    // From here on, less than about half of the last seven days can have been measured.
    if (last_measured <= addDays(asOf, -3)) return words.notMeasuredSince(last_measured);
    if (trend_driver === 'new videos') return words.onlyNewVideos;
    return coverage ? words.tooFewVideos : words.notLongEnough;
  }
  return rows.map((row) => ({ ...row, trend_note: row.trend_direction === 'UNKNOWN' ? whyUnknown(row) : null }));
}

export function byEngagement(a: GoldRow, b: GoldRow): number {
  return b.total_engagement - a.total_engagement || (a.artist < b.artist ? -1 : 1);
}

/** The named artists, best first. */
export function ranking(rows: readonly GoldRow[]): GoldRow[] {
  return rows.filter((row) => row.artist !== otherArtist).sort(byEngagement);
}

/** In the lower two tiers, with a week that grew by over 50% or from nothing. */
const risers = (rows: readonly GoldRow[]): GoldRow[] =>
  ranking(rows).filter(
    (row) => row.tier >= 3 && row.trend_direction === 'RISING' && (row.growth_rate_7d ?? Infinity) > 50,
  );

/** Any upload lifts a small act's week. Its audience has grown if its older videos have too. */
const isUploader = (row: GoldRow): boolean => row.catalogue_growth_7d !== null && row.catalogue_growth_7d <= 10;

/** Risers whose week grew by over 20 points more than their month, and whose back catalogue is rising as well. */
export function risingStars(rows: readonly GoldRow[]): GoldRow[] {
  return risers(rows)
    .filter((row) => (row.momentum ?? 0) > 20 && (row.catalogue_growth_7d ?? 0) > 10)
    .sort((a, b) => b.momentum! - a.momentum!);
}

/** Risers that owe it to new videos alone. */
export const uploaders = (rows: readonly GoldRow[]): GoldRow[] => risers(rows).filter(isUploader);

/** Risers that the rising-star rule cannot judge, because their week grew from nothing or their month has no rate. */
export function newcomers(rows: readonly GoldRow[]): GoldRow[] {
  return risers(rows).filter((row) => row.momentum === null && !isUploader(row));
}
