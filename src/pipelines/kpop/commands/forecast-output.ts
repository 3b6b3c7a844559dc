// The forecast as `run` and `predict` both print it: the answers in plain words first, and then the figures.
import type { Language } from '../../../runtime/language.ts';
import type { Outcome } from '../../../terminal/command.ts';
import { type Cell, formatTable, paint, printable, right } from '../../../terminal/format.ts';
import type { ActAnswer, Answer } from '../forecast/answer.ts';
import type { LastWeek } from '../forecast/last-week.ts';
import {
  breakoutWords,
  byTopFiveChance,
  chanceWords,
  comebackWords,
  compactIn,
  lastWeekWords,
  rangeWords,
} from '../forecast/words.ts';
import { forecastMessages } from '../messages/forecast.ts';
import { paragraphs, prose, width } from './layout.ts';

const maxNamedActs = 8;

/** What `run` says of the forecast that it has stored. `inFull` adds the top five's figures and how far to trust them. */
export function summariseForecast(answer: Answer, inFull: boolean, language: Language = 'en'): Outcome {
  const { as_of, horizon_days, views_model, is_tested, top_five, predictions } = answer;
  const keysOf = (flag: 'comeback_due' | 'breakout'): string[] =>
    predictions.filter((act) => act[flag]).map(({ artist }) => artist);
  const lists = { top_five, comeback_due: keysOf('comeback_due'), breakouts: keysOf('breakout') };
  const { hint } = forecastMessages[language];
  const text = inFull
    ? paragraphs(headline(answer, true, language), actTable(answer, 5, language), prose(answer.summary, hint(true)))
    : `${headline(answer, false, language)}\n${prose(hint(is_tested))}`;
  return {
    json: { stored_forecast: { as_of, horizon_days, views_model, is_tested, ...lists } },
    text: top_five.length > 0 ? text : '',
  };
}

/** The acts that have a chance of the top five, the likeliest first. */
export function rankedActs<Act extends ActAnswer>({ predictions }: Answer<Act>): Act[] {
  return predictions.filter(({ top_five_chance }) => top_five_chance !== null).sort(byTopFiveChance);
}

export function title({ horizon_days, from, until }: Answer, language: Language): string {
  return paint('bold', forecastMessages[language].title(horizon_days, from, until));
}

/** Among five acts or fewer, each is sure of the top five. */
const hasRivals = (answer: Answer): boolean => answer.is_chart || rankedActs(answer).length > 5;

/** `explains` also says where there is no comeback or breakout to name. */
export function headline(answer: Answer, explains: boolean, language: Language): string {
  const t = forecastMessages[language];
  const ranked = rankedActs(answer);
  const due = ranked.filter(({ comeback_due }) => comeback_due);
  const breakouts = ranked.filter(({ breakout }) => breakout);
  const each = (acts: ActAnswer[], words: (act: ActAnswer, language: Language) => string): string =>
    [
      ...acts.slice(0, maxNamedActs).map((act) => `\n  ${printable(act.name)}: ${words(act, language)}`),
      acts.length > maxNamedActs ? `\n  ${t.moreInJson(acts.length - maxNamedActs)}` : '',
    ].join('');
  const [first] = ranked;
  const leaders = hasRivals(answer)
    ? t.likeliest(printable(t.listed(ranked.slice(0, 5).map(({ name }) => name))))
    : first && t.mostExpected(printable(first.name), compactIn(first.expected_views!, language));
  return prose(
    title(answer, language),
    leaders,
    explains && (answer.frozen_notice ?? false),
    answer.is_chart && t.chartCaveat,
    due.length > 0 ? `${t.comebacksDue}${each(due, comebackWords)}` : explains && t.noComeback,
    explains && due.length > 0 && !answer.includes_comebacks && t.comebackCaveat,
    breakouts.length > 0 && `${t.breakouts}:${each(breakouts, breakoutWords)}`,
    (explains || breakouts.length > 0) && answer.breakout_summary,
  );
}

export function actTable(answer: Answer<ActAnswer & Partial<LastWeek>>, top: number, language: Language): string {
  const { columns: labels, notMeasured, partlyMeasured } = forecastMessages[language];
  const shown = rankedActs(answer).slice(0, top);
  const views = (count: number | null): Cell => (count === null ? null : right(compactIn(count, language)));
  const columns: [label: string, isShown: boolean, cell: (act: (typeof shown)[number]) => Cell][] = [
    [labels.act, true, (act) => printable(act.name, 28)],
    [labels.topFive, hasRivals(answer), (act) => right(chanceWords(act.top_five_chance))],
    [labels.expected, true, (act) => views(act.expected_views) ?? right(notMeasured)],
    [labels.range, true, (act) => right(rangeWords(act, language))],
    [labels.lastWeek, shown.some((act) => 'views_last_7d' in act), (act) => right(lastWeekWords(act, language))],
  ];
  const kept = columns.filter(([, isShown]) => isShown);
  const table = formatTable(
    kept.map(([label]) => label),
    shown.map((act) => kept.map(([, , cell]) => cell(act))),
    { lesser: [labels.lastWeek], width: width() },
  );
  return shown.some((act) => act.is_last_7d_partial) && table.includes(labels.lastWeek)
    ? `${table}\n${partlyMeasured}`
    : table;
}
