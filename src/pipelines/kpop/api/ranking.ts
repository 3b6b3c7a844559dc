import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { type Reader, stampOf } from '../../../web/reader.ts';
import { otherArtist } from '../artists/dictionary.ts';
import type { Kind } from '../artists/kind.ts';
import { summariseTiers, type TierSummary } from '../gold/exports.ts';
import { defaultCutoffs } from '../gold/features.ts';
import { noticesOf } from '../gold/gold.ts';
import {
  type GoldRow,
  newcomers,
  ranking as rank,
  risingStars,
  tierNotice,
  uploaders,
  withNames,
  withTrendNotes,
} from '../gold/ranking.ts';
import { goldState } from '../gold/state.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { goldTable } from '../tables.ts';
import { dictionaryOf, namesStamp } from './status.ts';
import tierKindsSql from './tier-kinds.sql';
import tierProfilesSql from './tier-profiles.sql';

export interface RankedRow extends GoldRow {
  rank: number;
}

/** What the named artists of a tier have in common. */
export interface TierProfile {
  tier: number;
  artists: number;
  market_share: number;
  mean_videos: number;
  mean_per_video: number;
  median_engagement: number;
  median_channels: number;
  median_growth_7d: number | null;
  /** Among the artists whose trend is known. */
  rising_share: number | null;
}

export interface TierKind {
  tier: number;
  kind: Kind;
  videos: number;
  median_views: number;
  /** Of the tier's views. */
  views_share: number | null;
}

export interface Ranking extends TierSummary, ReturnType<typeof noticesOf> {
  /** The named artists, best first. */
  artists: RankedRow[];
  /** The videos that name no act. They have no rank, but take part in the percentiles. */
  other: GoldRow | null;
  rising_stars: GoldRow[];
  newcomers: GoldRow[];
  uploaders: GoldRow[];
  profiles: TierProfile[];
  kinds: TierKind[];
  /** Set when there are too few acts for tiers. */
  tier_notice: string | null;
}

export async function ranking(reader: Reader): Promise<Ranking> {
  const snapshot = await openTable(reader.store, goldTable);
  return reader.remember('ranking', [stampOf(snapshot), await namesStamp(reader)], async (reader) => {
    const state = goldState(snapshot);
    const gold = await scanTable(reader.local, snapshot);
    const stored = await reader.local.query<GoldRow>('SELECT * FROM {{gold}}', { gold });
    const rows = withNames(withTrendNotes(stored, state?.asOf ?? '', reader.language), await dictionaryOf(reader));
    const { videos, state: silver } = await defineMeasurements(reader);
    return {
      ...summariseTiers(rows, state ?? { asOf: null, cutoffs: defaultCutoffs }),
      artists: rank(rows).map((row, index) => ({ rank: index + 1, ...row })),
      other: rows.find((row) => row.artist === otherArtist) ?? null,
      rising_stars: risingStars(rows),
      newcomers: newcomers(rows),
      uploaders: uploaders(rows),
      ...noticesOf(silver, state, reader.language),
      tier_notice: tierNotice(rows, reader.language),
      kinds: await reader.local.query<TierKind>(tierKindsSql, { gold, videos, other: otherArtist }),
      profiles: await reader.local.query<TierProfile>(tierProfilesSql, { gold, other: otherArtist }),
    };
  });
}
