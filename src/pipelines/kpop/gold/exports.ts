import type { Context } from '../../../engine/context.ts';
import { replaceExport } from '../../../lake/exports.ts';
import { csvLine } from '../../../runtime/csv.ts';
import { goldTable } from '../tables.ts';
import type { Cutoffs } from './features.ts';
import type { GoldRow } from './ranking.ts';
import type { GoldState } from './state.ts';

const goldKeys = { features: 'data/gold/features.csv', tiers: 'artifacts/gold_tiers.json' };

/** The content of gold_tiers.json. */
export interface TierSummary {
  as_of: string | null;
  period_days: number | null;
  /** The period's last day. */
  period_end: string | null;
  gold_rows: number;
  tier_distribution: Record<string, number>;
  cutoffs: Cutoffs;
  /** The lowest engagement that reaches each cutoff; null when none does. */
  engagement_cutoffs: Record<keyof Cutoffs, number | null>;
}

export function summariseTiers(
  rows: GoldRow[],
  state: Pick<GoldState, 'cutoffs' | 'periodDays' | 'periodEnd'> & { asOf: string | null },
): TierSummary {
  const { cutoffs } = state;
  const lowestFrom = (cutoff: number): number | null => {
    const reached = rows.filter((row) => row.percentile >= cutoff).map((row) => row.total_engagement);
    return reached.length === 0 ? null : Math.min(...reached);
  };
  return {
    as_of: state.asOf,
    period_days: state.periodDays ?? null,
    period_end: state.periodDays ? (state.periodEnd ?? state.asOf) : null,
    gold_rows: rows.length,
    tier_distribution: Object.fromEntries(
      [1, 2, 3, 4].map((tier) => [tier, rows.filter((row) => row.tier === tier).length]),
    ),
    cutoffs,
    engagement_cutoffs: {
      tier1: lowestFrom(cutoffs.tier1),
      tier2: lowestFrom(cutoffs.tier2),
      tier3: lowestFrom(cutoffs.tier3),
    },
  };
}

/** Both files are copies of the table. Every run writes them, which repairs them after a killed run. */
export async function writeExports(context: Context, rows: GoldRow[], summary: TierSummary): Promise<void> {
  const columns = Object.keys(goldTable.columns) as Exclude<keyof GoldRow, 'trend_note'>[];
  // Spreadsheets and scripts rely on the file's header, so it ends where it always has.
  columns.length = columns.indexOf('name') + 1;
  const contents = {
    [goldKeys.features]: [columns, ...rows.map((row) => columns.map((name) => row[name]))].map(csvLine).join(''),
    [goldKeys.tiers]: `${JSON.stringify(summary, null, 2)}\n`,
  };
  await Promise.all(Object.entries(contents).map(([key, content]) => replaceExport(context, key, content)));
}
