import { hrefTo } from '../../../../web/browser/address.ts';
import { sparkline } from '../../../../web/browser/chart.ts';
import { type Child, h } from '../../../../web/browser/dom.ts';
import { compact, listed } from '../../../../web/browser/format.ts';
import { language } from '../../../../web/browser/language.ts';
import { type Column, minor, numberColumn, table } from '../../../../web/browser/table.ts';
import { link, meter, panel, quiet, withCode } from '../../../../web/browser/widgets.ts';
import type { ActAnswer } from '../../forecast/answer.ts';
import {
  breakoutWords,
  byTopFiveChance,
  chanceWords,
  comebackWords,
  lastWeekWords,
  rangeWords,
} from '../../forecast/words.ts';
import { forecastMessages } from '../../messages/forecast.ts';
import type { Forecast, Prediction } from '../../train/predict.ts';

type LastDays = Record<string, (number | null)[]>;

const { page: t, columns: labels, ...words } = forecastMessages[language];

const actLink = ({ artist, name }: ActAnswer): Child => link(`/artist?${new URLSearchParams({ name: artist })}`, name);
const ranked = ({ predictions }: Forecast): Prediction[] => predictions.toSorted(byTopFiveChance);

export function reasons(prediction: Prediction, limit: number): HTMLElement {
  const items = prediction.reasons
    .slice(0, limit)
    .map(({ text, effect }) =>
      h('li', {}, h(`span.mark.${effect > 0 ? 'rising' : 'falling'}`, {}, effect > 0 ? '+' : '−'), h('span', {}, text)),
    );
  return h('ul.reasons', {}, items);
}

/** An act's forecast as one of `figures`. */
export function forecastFigure(prediction: Prediction | null): [label: string, value: Child, note: Child] {
  if (!prediction) return [labels.expected, '–', t.needsSecondDay];
  const { expected_views, not_measured, comeback_due } = prediction;
  if (expected_views === null) return [labels.expected, '–', not_measured];
  return [
    labels.expected,
    compact(expected_views),
    `${rangeWords(prediction, language)}${comeback_due ? `, ${t.comebackTag}` : ''}`,
  ];
}

function card(prediction: Prediction, lastDays: LastDays, hasRivals: boolean): HTMLElement {
  const { artist, expected_views, top_five_chance, comeback_due, not_measured } = prediction;
  return h(
    'article.card',
    {},
    h('h3', {}, actLink(prediction)),
    hasRivals && h('p.chance', {}, h('strong', {}, chanceWords(top_five_chance)), t.forTopFive),
    expected_views === null
      ? h('p.note', {}, t.viewsUnknown(not_measured!))
      : h(
          'p',
          {},
          h('strong', {}, t.views(compact(expected_views))),
          h('br', {}),
          h('span.note', {}, rangeWords(prediction, language)),
        ),
    comeback_due && h('p', {}, h('span.tag', {}, t.comebackTag)),
    h('div.recent', {}, sparkline(lastDays[artist]), h('span', {}, labels.lastMonth)),
  );
}

export function topFivePanel(forecast: Forecast, lastDays: LastDays): HTMLElement {
  const { from, until, is_chart } = forecast;
  const rivals = ranked(forecast).filter(({ top_five_chance }) => top_five_chance !== null);
  const five = rivals.slice(0, 5);
  if (five.length === 0) return panel({ id: 'top-five', title: t.noAct, note: t.noActNote });
  const note = [t.biggestNote(from, until), is_chart && words.chartCaveat];
  const cards = five.map((prediction) => card(prediction, lastDays, is_chart || rivals.length > 5));
  return panel(
    {
      id: 'top-five',
      title: t.biggest(listed(five.map(({ name }) => name))),
      note: note.filter(Boolean).join(' '),
    },
    h('div.cards', {}, cards),
  );
}

function actList(acts: Prediction[], describe: (act: ActAnswer, to: typeof language) => string): Child {
  return acts.map((act) => h('p', {}, h('strong', {}, actLink(act)), `: ${describe(act, language)}`));
}

export function comebacksPanel(forecast: Forecast): HTMLElement {
  const due = ranked(forecast).filter(({ comeback_due }) => comeback_due);
  const caveat = due.length > 0 && !forecast.includes_comebacks ? ` ${words.comebackCaveat}` : '';
  return panel(
    { id: 'comebacks', title: t.comebacks, note: `${t.comebacksNote}${caveat}`, size: 'third' },
    due.length === 0 ? quiet(t.none) : actList(due, comebackWords),
  );
}

export function breakoutsPanel(forecast: Forecast): HTMLElement {
  const breakouts = ranked(forecast).filter(({ breakout }) => breakout);
  return panel(
    { id: 'breakouts', title: words.breakouts, size: 'third' },
    actList(breakouts, breakoutWords),
    h('p.note', {}, withCode(forecast.breakout_summary)),
  );
}

export function trustPanel({ is_tested, summary }: Forecast): HTMLElement {
  const hasScores = is_tested && hrefTo('/models') !== undefined;
  return panel(
    { id: 'trust', title: is_tested ? t.tested : t.untested, size: 'third' },
    h('p', {}, summary),
    hasScores && h('p.note', {}, link('/models', t.allScores)),
  );
}

export function expectedViewsPanel(forecast: Forecast, lastDays: LastDays): HTMLElement {
  const columns: Column<Prediction>[] = [
    { key: 'artist', label: labels.act, name: (row) => row.name, show: (row) => h('strong.act', {}, actLink(row)) },
    numberColumn('expected_views', labels.expected, compact),
    minor({
      key: 'low',
      label: labels.range,
      kind: 'number',
      show: (row) => row.not_measured ?? rangeWords(row, language),
    }),
    { key: 'high', label: '', csvOnly: true },
    minor({
      key: 'views_last_7d',
      label: labels.lastWeek,
      kind: 'number',
      show: (row) => lastWeekWords(row, language),
    }),
    {
      key: 'top_five_chance',
      label: labels.topFive,
      kind: 'bar',
      show: ({ top_five_chance: chance }) => (chance === null ? '–' : meter(chance, chanceWords(chance))),
    },
    {
      key: 'engagement_30d',
      label: labels.lastMonth,
      isMinor: true,
      value: ({ artist }) => (lastDays[artist] ?? []).reduce((sum: number, day) => sum + (day ?? 0), 0),
      show: ({ artist }) => sparkline(lastDays[artist]),
    },
  ];
  return panel(
    { id: 'chances', title: t.everyAct, note: t.everyActNote(forecast.horizon_days) },
    table({ id: 'forecast', columns, rows: ranked(forecast), shown: 10 }),
    forecast.predictions.some((act) => act.is_last_7d_partial) && h('p.note', {}, words.partlyMeasured),
  );
}
