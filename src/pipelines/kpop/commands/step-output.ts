import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { bar, formatNumber, formatTable, paint, plural, printable, right, wrap } from '../../../terminal/format.ts';
import { rejectsHint } from '../../../terminal/hints.ts';
import type { BronzeResult } from '../bronze/bronze.ts';
import type { GoldResult } from '../gold/gold.ts';
import { type GoldRow, newcomers, ranking, risingStars, tierNotice } from '../gold/ranking.ts';
import type { SilverResult } from '../silver/silver.ts';

export function describeBronze(context: Context, result: BronzeResult): string {
  const { files, rows_in, rows_kept, duplicates, rejects, rematched, bloom } = result;
  const taken = `${plural(rows_in, 'row')} from ${plural(files, 'file')}: ${formatNumber(rows_kept)} kept, ${plural(duplicates, 'duplicate')}, ${plural(rejects, 'reject')}`;
  const notes = [
    ...(rematched === null ? [] : [`${plural(rematched, 'old row')} changed artist`]),
    files === 0 ? 'no new landing files' : taken,
    ...(files === 0 && bloom?.rebuilt ? [`the Bloom filter was ${bloom.rebuilt} and is rebuilt`] : []),
  ];
  return `bronze: ${notes.join('; ')}${rejects > 0 ? `\n${rejectsHint(context)}` : ''}`;
}

export function bronzeFailure({ unusable_files: [first, ...others] }: BronzeResult): PipelineError | undefined {
  if (!first) return undefined;
  const more = others.length > 0 ? ` ${plural(others.length, 'more file')} had no usable row either.` : '';
  return new PipelineError(
    `${first.error}${more} Bronze takes such a file again once it changes; \`pipeline fetch --from\` can import it with flags.`,
  );
}

export function describeSilver({ updated, rows_read, late_rows, late_policy, windows, rebuilt }: SilverResult): string {
  if (!updated) return `silver: ${windows === 0 ? 'bronze has no rows yet' : 'up to date'}`;
  const fate = late_policy === 'drop' ? 'dropped from final windows' : 'reopened final windows';
  const late = late_rows > 0 ? `; ${plural(late_rows, 'late row')} ${fate}` : '';
  return `silver: ${plural(rows_read, 'row')} read, ${plural(windows, 'window')} in all${late}${rebuilt ? ` (rebuilt: ${rebuilt})` : ''}`;
}

export function describeGold({ summary, rows }: GoldResult): string {
  if (summary.as_of === null)
    return 'gold: silver has no rows yet. Start with `pipeline run --from PATH` or `pipeline demo`.';
  const tiers = Object.entries(summary.tier_distribution).map(([tier, count]) => `${count} in Tier ${tier}`);
  return `gold: ${plural(summary.gold_rows, 'row')} as of ${summary.as_of}: ${tierNotice(rows) ? 'too few acts for tiers' : tiers.join(', ')}`;
}

export function goldJson({ summary, rows, notice }: GoldResult): object {
  return {
    ...summary,
    ranking: ranking(rows),
    rising_stars: risingStars(rows).map((row) => row.artist),
    notice,
    tier_notice: tierNotice(rows),
  };
}

const trends = { RISING: '▲ RISING', STEADY: '– STEADY', FALLING: '▼ FALLING' };
const trendColours = { RISING: 'green', STEADY: 'dim', FALLING: 'red', UNKNOWN: 'dim' } as const;
const maxListedStars = 5;
const nameOf = (row: GoldRow): string => row.name ?? row.artist;

export function describeRanking({ summary, rows, notice }: GoldResult, top: number): string {
  const ranked = ranking(rows);
  if (ranked.length === 0)
    return rows.length === 0 ? '' : 'No video names a known act. `pipeline artists "TITLE"` explains a match.';
  const shown = ranked.slice(0, top);
  const noTiers = tierNotice(rows);
  const [barColumn, trendColumn] = [2, 7];
  const table = formatTable(
    ['#', 'Artist', '', 'Engagement', 'Videos', 'Tier', '7 days', 'Trend'],
    shown.map((row, index) => [
      index + 1,
      nameOf(row),
      bar(row.total_engagement / ranked[0]!.total_engagement, 16),
      Math.round(row.total_engagement),
      row.total_videos,
      noTiers ? right('–') : row.tier,
      right(row.trend_direction === 'UNKNOWN' ? '' : growth(row.growth_rate_7d)),
      row.trend_direction === 'UNKNOWN' ? `? ${row.trend_note}` : trends[row.trend_direction],
    ]),
    {
      lesser: [barColumn, 'Videos', 'Tier'],
      style(text, row, column) {
        if (column === barColumn) return paint('cyan', text);
        return column === trendColumn ? paint(trendColours[shown[row]!.trend_direction], text) : text;
      },
    },
  );
  const hasNew = shown.some((row) => row.trend_direction === 'RISING' && row.growth_rate_7d === null);
  const legend = hasNew ? [wrap('new: no gain was measured the week before, as with a release.')] : [];
  const span = summary.period_days ? `the ${plural(summary.period_days, 'day')} to` : 'all time up to';
  const title = `Top ${shown.length} of ${plural(ranked.length, 'artist')} by engagement, ${span} ${summary.as_of}`;
  return [
    paint('bold', title),
    table,
    ...legend,
    '',
    ...(noTiers ? [wrap(noTiers)] : describeRisers(rows)),
    ...(notice ? ['', wrap(notice)] : []),
  ].join('\n');
}

function describeRisers(rows: GoldRow[]): string[] {
  const stars = risingStars(rows).slice(0, maxListedStars);
  const fresh = newcomers(rows).slice(0, maxListedStars);
  const table = formatTable(
    ['Artist', 'Tier', '7 days', 'Momentum'],
    stars.map((row) => [
      nameOf(row),
      row.tier,
      right(growth(row.growth_rate_7d)),
      right(`+${formatNumber(row.momentum!)}`),
    ]),
  );
  return [
    `${paint('bold', 'Rising stars')} (Tier 3 or 4, 7-day growth over 50%, momentum over 20)${stars.length === 0 ? ': none' : ''}`,
    ...(stars.length > 0 ? [table] : []),
    ...(fresh.length > 0
      ? [wrap(`Also rising, with too little history for a momentum: ${printable(fresh.map(nameOf).join(', '))}`)]
      : []),
  ];
}

function growth(percent: number | null): string {
  if (percent === null) return 'new';
  const rounded = Math.round(percent) || 0;
  return `${rounded > 0 ? '+' : ''}${formatNumber(rounded)}%`;
}
