// The phrases and the order that the terminal, the digest and the dashboard share.
import { compactNumber, type Language } from '../../../runtime/language.ts';
import { forecastMessages, type Standing } from '../messages/forecast.ts';
import { leadWords } from '../messages/models.ts';
import type { BreakoutScore, Comparison, Scores, ViewsScore } from './scores.ts';

type Maybe<Key extends string> = Record<Key, number | null>;

export const percent = (share: number): string => `${Math.round(share * 100)}%`;
const finePercent = (share: number): string => `${(share * 100).toFixed(1)}%`;

/** Three digits, as in 1.25M. In English without Intl, since loading its locale data would slow every `run`. */
export function compactIn(count: number, language: Language): string {
  if (language !== 'en') return compactNumber(count, language);
  const rounded = Number(Math.round(count).toPrecision(3));
  const power = Math.min(3, Math.floor(Math.log10(Math.max(rounded, 1)) / 3));
  return `${rounded / 1000 ** power}${['', 'K', 'M', 'B'][power]}`;
}

export function rangeWords({ low, high }: Maybe<'low' | 'high'>, language: Language = 'en'): string {
  return low === null || high === null ? '' : `${compactIn(low, language)}–${compactIn(high, language)}`;
}

export function lastWeekWords(
  { views_last_7d: views, is_last_7d_partial }: { views_last_7d?: number | null; is_last_7d_partial?: boolean },
  language: Language,
): string {
  return typeof views === 'number' ? `${is_last_7d_partial ? '*' : ''}${compactIn(views, language)}` : '–';
}

/** No forecast is certain, so the ends are not rounded to 0% and 100%. */
export function chanceWords(chance: number | null): string {
  if (chance === null) return '';
  return chance < 0.005 ? '<1%' : chance >= 0.995 ? '>99%' : percent(chance);
}

type Ranked = Maybe<'top_five_chance' | 'expected_views'>;

/** The likeliest for the top five first, by the chance as it is shown, and then by the expected views. */
export function byTopFiveChance(a: Ranked, b: Ranked): number {
  const shown = ({ top_five_chance }: Ranked): number => Math.round(100 * (top_five_chance ?? -1));
  const views = ({ expected_views }: Ranked): number => expected_views ?? -1;
  return shown(b) - shown(a) || views(b) - views(a) || (b.top_five_chance ?? 0) - (a.top_five_chance ?? 0);
}

export function comebackWords(
  { teaser_day, teaser_views }: { teaser_day: string | null; teaser_views: number | null },
  language: Language = 'en',
): string {
  return forecastMessages[language].teaser(teaser_day!, teaser_views ? compactIn(teaser_views, language) : null);
}

export function breakoutWords(
  act: Maybe<'expected_views' | 'usual_views'> & { breakout_kind: string | null },
  language: Language,
): string {
  const [expected, usual] = [compactIn(act.expected_views!, language), compactIn(act.usual_views!, language)];
  return forecastMessages[language].breakout(act.breakout_kind === 'comeback', expected, usual);
}

export function breakoutRecord(
  { precision, recall, picks, breakouts }: BreakoutScore,
  language: Language = 'en',
): string {
  const share = (value: number | null): string | null => (value === null ? null : percent(value));
  return forecastMessages[language].breakoutRecord(share(precision), picks, share(recall), breakouts);
}

const bestRule = ({ baselines, best_baseline }: Comparison): number => baselines[best_baseline];

/** The statistics: a sentence or two for each part that could be scored. */
export function verdictsOf({ videos, acts, top_five }: Scores, isChart: boolean, language: Language = 'en'): string[] {
  const t = forecastMessages[language];
  const ofViews = (subject: string, score: ViewsScore | null): string | null =>
    score &&
    t.viewsVerdict(
      subject,
      finePercent(score.wape),
      finePercent(bestRule(score)),
      leadWords(score.lead, language),
      percent(score.coverage),
    );
  const ofTopFive =
    top_five &&
    t.topFiveVerdict(percent(top_five.precision_at_5), percent(bestRule(top_five)), leadWords(top_five.lead, language));
  const parts = isChart
    ? [ofTopFive, ofViews(t.subjects.charting, videos)]
    : [ofViews(t.subjects.acts, acts), ofViews(t.subjects.videos, videos), ofTopFive];
  return parts.filter((part) => part !== null);
}

/** One sentence on what is listed: acts, or videos. Undefined where that could not be scored. */
export function plainVerdict(
  scores: Scores,
  of: 'acts' | 'videos',
  isChart: boolean,
  language: Language,
): string | undefined {
  const t = forecastMessages[language];
  const { top_five: topFive, [of]: views } = scores;
  if (isChart) {
    if (!topFive) return undefined;
    const [own, rival] = [topFive.precision_at_5, bestRule(topFive)];
    const standing: Standing = topFive.lead.is_better ? 'better' : own < rival - 0.005 ? 'worse' : 'level';
    return t.plainTopFive(percent(own), standing, percent(rival));
  }
  if (!views) return undefined;
  // The sentence compares two figures of the past, which is true whether or not the lead would last.
  const ratio = (views.wape + 0.001) / (bestRule(views) + 0.001);
  const standing: Standing = ratio < 0.9 ? 'better' : ratio > 1.1 ? 'worse' : 'level';
  return t.plainViews(percent(views.wape), standing, percent(bestRule(views)), Math.round(10 * views.coverage));
}
