// `gold`, and the flags and lines of it that `run` has too.
import type { Command } from 'commander';
import type { Language } from '../../../runtime/language.ts';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { bar, formatNumber, formatTable, paint, printable, right, wrap } from '../../../terminal/format.ts';
import { day, integerIn, numberIn, wholeDays } from '../../../terminal/parsers.ts';
import { type GoldOptions, type GoldResult, runGold } from '../gold/gold.ts';
import {
  type GoldRow,
  newcomers,
  ranking,
  risingStars,
  tierNotice,
  uploaders,
  withTrendNotes,
} from '../gold/ranking.ts';
import { rankingMessages } from '../messages/ranking.ts';

export function define(command: Command, perform: Perform): void {
  addGoldOptions(command);
  addExamples(command, ['gold --top-pct 0.9', 'gold --period 30d --exclude-other']);
  perform<GoldOptions & { top: number }>(command, async (context, options) => {
    const result = await runGold(context, options);
    return {
      json: goldJson(result),
      text: `${describeGold(result, context.language)}\n\n${describeRanking(result, options.top, context.language)}`.trimEnd(),
    };
  });
}

export function addGoldOptions(command: Command): Command {
  return command
    .option('--top-pct <percentile>', 'where Tier 1 starts (default: 0.9)', numberIn(0, 1))
    .option('--as-of <day>', 'use only what was fetched by this day (default: the last fetched day)', day)
    .option('--period <days>', 'rank by the gain measured in a trailing period, such as 30d', wholeDays)
    .option('--exclude-other', 'leave out the row for videos that name no known act')
    .option('--top <count>', 'how many artists to print', integerIn(1), 15);
}

export function describeGold({ summary, rows }: GoldResult, language: Language): string {
  const words = rankingMessages[language];
  if (summary.as_of === null) return `gold: ${words.noRows}`;
  const tiers = Object.entries(summary.tier_distribution).map(([tier, acts]) => words.inTier(acts, tier));
  return `gold: ${words.rows(summary.gold_rows, summary.as_of)}: ${tierNotice(rows) ? words.noTiers : tiers.join(', ')}`;
}

export function goldJson({ summary, rows, timezone, noticesIn }: GoldResult): object {
  return {
    ...summary,
    timezone,
    ranking: ranking(rows),
    rising_stars: risingStars(rows).map((row) => row.artist),
    ...noticesIn('en'),
    tier_notice: tierNotice(rows),
  };
}

const trendColours = { RISING: 'green', STEADY: 'dim', FALLING: 'red', UNKNOWN: 'dim' } as const;
const maxListedRisers = 5;

/** `said` is the text above it, whose notices are not repeated. */
export function describeRanking(result: GoldResult, top: number, language: Language = 'en', said = ''): string {
  const { summary, timezone } = result;
  const words = rankingMessages[language];
  if (result.rows.length === 0) return '';
  const rows = withTrendNotes(result.rows, summary.as_of!, language).map((row) => ({
    ...row,
    name: result.nameIn(language, row.artist),
  }));
  const ranked = ranking(rows);
  const notices = Object.values(result.noticesIn(language))
    .flatMap((notice: string | null) => (notice && !said.includes(wrap(notice)) ? [notice] : []))
    .flatMap((notice) => ['', wrap(notice)]);
  if (ranked.length === 0) return words.noActs;

  const shown = ranked.slice(0, top);
  const noTiers = tierNotice(rows, language);
  const isStarred = (row: GoldRow): boolean => row.trend_direction !== 'UNKNOWN' && row.trend_driver === 'new videos';
  const [barColumn, trendColumn] = [2, 7];
  const table = formatTable(
    ['#', words.artist, '', words.engagement, words.videos, words.tier, words.week, words.trend],
    shown.map((row, index) => [
      index + 1,
      row.name,
      bar(row.total_engagement / ranked[0]!.total_engagement, 16),
      Math.round(row.total_engagement),
      row.total_videos,
      noTiers ? right('–') : row.tier,
      right(row.trend_direction === 'UNKNOWN' ? '' : growth(row.growth_rate_7d, language)),
      row.trend_direction === 'UNKNOWN'
        ? `? ${row.trend_note}`
        : words[row.trend_direction] + (isStarred(row) ? '*' : ''),
    ]),
    {
      lesser: [barColumn, words.videos, words.tier],
      style(text, row, column) {
        if (column === barColumn) return paint('cyan', text);
        return column === trendColumn ? paint(trendColours[shown[row]!.trend_direction], text) : text;
      },
    },
  );
  const hasNew = shown.some((row) => row.trend_direction === 'RISING' && row.growth_rate_7d === null);
  const title = words.title(shown.length, ranked.length, summary.period_days, summary.period_end ?? summary.as_of!);
  return [
    paint('bold', `${title} (${timezone})`),
    table,
    ...(shown.some(isStarred) ? [wrap(words.newVideosLegend)] : []),
    ...(hasNew ? [wrap(words.fromZeroLegend)] : []),
    '',
    ...(noTiers ? [wrap(noTiers)] : describeRisers(rows, language)),
    ...notices,
  ].join('\n');
}

function describeRisers(rows: GoldRow[], language: Language): string[] {
  const words = rankingMessages[language];
  const stars = risingStars(rows).slice(0, maxListedRisers);
  const ratesOf = (row: GoldRow): [string, string] => [
    growth(row.growth_rate_7d, language),
    growth(row.catalogue_growth_7d, language),
  ];
  const table = formatTable(
    [words.artist, words.tier, words.week, words.catalogue, words.momentum],
    stars.map((row) => [row.name, row.tier, ...ratesOf(row).map(right), right(`+${formatNumber(row.momentum!)}`)]),
  );
  const line = (sentence: (acts: string) => string, acts: string[]): string[] =>
    acts.length > 0 ? [wrap(sentence(printable(acts.slice(0, maxListedRisers).join(', '))))] : [];
  return [
    `${paint('bold', words.risingStars)} (${words.starRule})${stars.length === 0 ? `: ${words.none}` : ''}`,
    ...(stars.length > 0 ? [table] : []),
    ...line(
      words.uploaders,
      uploaders(rows).map((row) => words.uploader(row.name!, ...ratesOf(row))),
    ),
    ...line(
      words.newcomers,
      newcomers(rows).map((row) => row.name!),
    ),
  ];
}

function growth(percent: number | null, language: Language): string {
  if (percent === null) return rankingMessages[language].fromZero;
  const rounded = Math.round(percent) || 0;
  return `${rounded > 0 ? '+' : ''}${formatNumber(rounded)}%`;
}
