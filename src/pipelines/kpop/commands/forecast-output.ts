// The forecast as `run` and `predict` both print it: the answers in plain words first, and then the figures.
import type { Outcome } from '../../../terminal/command.ts';
import { type Cell, formatTable, paint, printable, right } from '../../../terminal/format.ts';
import type { ActAnswer, Answer } from '../forecast/answer.ts';
import {
  breakoutWords,
  byTopFiveChance,
  chanceWords,
  chartCaveat,
  comebackCaveat,
  comebackWords,
  compact,
  listed,
  rangeWords,
} from '../forecast/words.ts';
import { paragraphs, prose, width } from './layout.ts';

export const views = (count: number | null): Cell => (count === null ? null : right(compact(count)));
const maxNamedActs = 8;

/** What `run` says of the forecast that it has stored. `inFull` adds the rules, the top five's figures and the verdict. */
export function summariseForecast(answer: Answer, inFull: boolean): Outcome {
  const { as_of, horizon_days, views_model, is_tested, top_five, predictions } = answer;
  const keysOf = (flag: 'comeback_due' | 'breakout'): string[] =>
    predictions.filter((act) => act[flag]).map(({ artist }) => artist);
  const lists = { top_five, comeback_due: keysOf('comeback_due'), breakouts: keysOf('breakout') };
  const hint = `${is_tested ? '' : 'These are untested. '}\`pipeline predict\` has every act's views, with a range.`;
  const text = inFull
    ? paragraphs(headline(answer, true), actTable(answer, 5), prose(answer.verdict, hint))
    : `${headline(answer, false)}\n${prose(hint)}`;
  return {
    json: { stored_forecast: { as_of, horizon_days, views_model, is_tested, ...lists } },
    text: top_five.length > 0 ? text : '',
  };
}

/** The acts that have a chance of the top five, the likeliest first. */
export function rankedActs({ predictions }: Answer): ActAnswer[] {
  return predictions.filter(({ top_five_chance }) => top_five_chance !== null).sort(byTopFiveChance);
}

export function title({ horizon_days, from, until }: Answer): string {
  return paint(
    'bold',
    horizon_days === 1 ? `The next day, ${from}` : `The next ${horizon_days} days, ${from} to ${until}`,
  );
}

/** A named breakout always comes with its rule's record. `explains` gives the rule even when there is none. */
export function headline(answer: Answer, explains: boolean): string {
  const ranked = rankedActs(answer);
  const due = ranked.filter(({ comeback_due }) => comeback_due);
  const breakouts = ranked.filter(({ breakout }) => breakout);
  const each = (acts: ActAnswer[], words: (act: ActAnswer) => string): string =>
    [
      ...acts.slice(0, maxNamedActs).map((act) => `\n  ${printable(act.name)}: ${words(act)}`),
      acts.length > maxNamedActs ? `\n  … and ${acts.length - maxNamedActs} more; --json lists all.` : '',
    ].join('');
  const [first] = ranked;
  const leaders =
    ranked.length > 5 || answer.is_chart
      ? `Likeliest to gain the most views: ${printable(listed(ranked.slice(0, 5).map(({ name }) => name)))}.`
      : first && `Most views expected: ${printable(first.name)}, about ${compact(first.expected_views!)}.`;
  const none = `Breakouts: none ${answer.horizon_days === 7 ? 'this week' : 'foreseen'}. ${answer.breakout_rule}`;
  return prose(
    title(answer),
    leaders,
    answer.is_chart && chartCaveat,
    due.length > 0
      ? `Comeback due (a teaser, and no MV since):${each(due, comebackWords)}`
      : explains && 'Comeback due: none.',
    explains && due.length > 0 && !answer.includes_comebacks && comebackCaveat,
    breakouts.length > 0 ? `Breakouts:${each(breakouts, breakoutWords)}\n${answer.breakout_rule}` : explains && none,
  );
}

export function actTable(answer: Answer, top: number): string {
  const shown = rankedActs(answer).slice(0, top);
  return formatTable(
    ['Act', 'Top five', 'Expected views', '80% range', 'Last 7 days'],
    shown.map((act) => [
      printable(act.name, 28),
      right(chanceWords(act.top_five_chance)),
      views(act.expected_views) ?? right('not measured'),
      right(rangeWords(act)),
      views(act.views_last_7d),
    ]),
    { lesser: ['Last 7 days'], width: width() },
  );
}
