import { sparkline } from '../../../../web/browser/chart.ts';
import { type Child, h, isInteractive } from '../../../../web/browser/dom.ts';
import { compact, listed, percent, plural } from '../../../../web/browser/format.ts';
import { type Column, minor, numberColumn, table } from '../../../../web/browser/table.ts';
import { link, meter, meters, panel, quiet, withCode } from '../../../../web/browser/widgets.ts';
import type { ActAnswer } from '../../forecast/answer.ts';
import type { Scores } from '../../forecast/backtest.ts';
import type { Comparison } from '../../forecast/scores.ts';
import {
  baselineWords,
  breakoutWords,
  byTopFiveChance,
  chanceWords,
  chartCaveat,
  comebackCaveat,
  comebackWords,
  leadWords,
  rangeWords,
} from '../../forecast/words.ts';
import type { Forecast, Prediction } from '../../train/predict.ts';

type LastDays = Record<string, (number | null)[]>;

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
  if (!prediction) return ['Expected views', '–', 'needs a second day'];
  const { expected_views, not_measured, comeback_due } = prediction;
  if (expected_views === null) return ['Expected views', '–', not_measured];
  return [
    'Expected views',
    compact(expected_views),
    `${rangeWords(prediction)}${comeback_due ? ', comeback due' : ''}`,
  ];
}

function card(prediction: Prediction, lastDays: LastDays, hasRivals: boolean): HTMLElement {
  const { artist, expected_views, top_five_chance, comeback_due, not_measured } = prediction;
  return h(
    'article.card',
    {},
    h('h3', {}, actLink(prediction)),
    hasRivals && h('p.chance', {}, h('strong', {}, chanceWords(top_five_chance)), ' for the top five'),
    expected_views === null
      ? h('p.note', {}, `Views ${not_measured}`)
      : h(
          'p',
          {},
          h('strong', {}, `${compact(expected_views)} views`),
          h('br', {}),
          h('span.note', {}, rangeWords(prediction)),
        ),
    comeback_due && h('p', {}, h('span.tag', {}, 'comeback due')),
    h('div.recent', {}, sparkline(lastDays[artist]), h('span', {}, 'last 30 days')),
  );
}

export function topFivePanel(forecast: Forecast, lastDays: LastDays): HTMLElement {
  const { from, until, is_chart, is_tested } = forecast;
  const rivals = ranked(forecast).filter(({ top_five_chance }) => top_five_chance !== null);
  const five = rivals.slice(0, 5);
  if (five.length === 0) {
    const note = 'A forecast needs a video’s view count on two days, at most 8 days apart.';
    return panel({ id: 'top-five', title: 'No act is being measured', note });
  }
  const note = [
    `Likeliest to gain the most views from ${from} to ${until}. Four times in five, the views should fall in the range.`,
    is_chart && chartCaveat,
    is_tested ? is_chart && 'The views are untested.' : 'These figures are untested.',
  ];
  const cards = five.map((prediction) => card(prediction, lastDays, is_chart || rivals.length > 5));
  return panel(
    {
      id: 'top-five',
      title: `The biggest gains ahead: ${listed(five.map(({ name }) => name))}`,
      note: note.filter(Boolean).join(' '),
    },
    h('div.cards', {}, cards),
  );
}

function actList(acts: Prediction[], words: (act: ActAnswer) => string, none: string): Child {
  return acts.length === 0
    ? quiet(none)
    : acts.map((act) => h('p', {}, h('strong', {}, actLink(act)), `: ${words(act)}`));
}

export function comebacksPanel(forecast: Forecast): HTMLElement {
  const due = ranked(forecast).filter(({ comeback_due }) => comeback_due);
  const caveat = due.length > 0 && !forecast.includes_comebacks ? ` ${comebackCaveat}` : '';
  const note = `A teaser in the last 7 days, and no MV since.${caveat}`;
  return panel({ id: 'comebacks', title: 'Comeback due', note, size: 'third' }, actList(due, comebackWords, 'None.'));
}

export function breakoutsPanel(forecast: Forecast): HTMLElement {
  const breakouts = ranked(forecast).filter(({ breakout }) => breakout);
  return panel(
    { id: 'breakouts', title: 'Breakouts', note: forecast.breakout_rule, size: 'third' },
    // Without a rule at work, nobody has looked for one.
    forecast.predictions.some(({ usual_views }) => usual_views !== null) &&
      actList(breakouts, breakoutWords, forecast.horizon_days === 7 ? 'None this week.' : 'None foreseen.'),
  );
}

function comparison(title: string, own: number, { baselines, best_baseline, lead }: Comparison): HTMLElement {
  const bars = meters([
    ['This forecast', meter(own, percent(own))],
    [
      h('span', { title: baselineWords[best_baseline] }, 'Best simple rule'),
      meter(baselines[best_baseline], percent(baselines[best_baseline]), 'var(--tier-4)'),
    ],
  ]);
  return h('div', {}, h('p', {}, h('strong', {}, title), `: ${leadWords(lead)}`), bars);
}

function comparisons({ acts, top_five }: Scores, isChart: boolean): Child {
  return [
    acts && !isChart && comparison('Error in acts’ views', acts.wape, acts),
    top_five && comparison('Top five named', top_five.precision_at_5, top_five),
  ];
}

/** The forecaster's score on days that played no part in choosing it, beside the best simple rule's. */
export function trustPanel({ as_of, report, is_tested, verdict }: Forecast): HTMLElement {
  const views = is_tested && report?.views;
  if (!views) return panel({ id: 'trust', title: 'Not tested yet', size: 'third' }, h('p.note', {}, withCode(verdict)));
  const { test_from, test_until } = views.final_period;
  return panel(
    {
      id: 'trust',
      title: 'How well it tested',
      note: `On forecasts from ${test_from} to ${test_until}.`,
      size: 'third',
    },
    comparisons(views, views.is_chart),
    h(
      'p.note',
      {},
      views.acts && !views.is_chart && `The ranges held ${percent(views.acts.coverage)} of outcomes. `,
      views.as_of !== as_of && `It was trained on data up to ${views.as_of}. `,
      isInteractive && link('/models', 'All scores'),
    ),
  );
}

export function expectedViewsPanel(forecast: Forecast, lastDays: LastDays): HTMLElement {
  const columns: Column<Prediction>[] = [
    { key: 'artist', label: 'Artist', name: (row) => row.name, show: (row) => h('strong.act', {}, actLink(row)) },
    numberColumn('expected_views', 'Expected views', compact),
    minor({ key: 'low', label: '80% range', kind: 'number', show: (row) => row.not_measured ?? rangeWords(row) }),
    minor(numberColumn('views_last_7d', 'Last 7 days', compact)),
    {
      key: 'top_five_chance',
      label: 'Top five',
      kind: 'bar',
      show: ({ top_five_chance: chance }) => (chance === null ? '–' : meter(chance, chanceWords(chance))),
    },
    {
      key: 'engagement_30d',
      label: 'Last 30 days',
      isMinor: true,
      value: ({ artist }) => (lastDays[artist] ?? []).reduce((sum: number, day) => sum + (day ?? 0), 0),
      show: ({ artist }) => sparkline(lastDays[artist]),
    },
  ];
  const note = `Views in the next ${plural(forecast.horizon_days, 'day')}: those of an act’s measured videos, and what its new uploads usually bring.`;
  return panel(
    { id: 'chances', title: 'Every act’s forecast', note },
    table({ id: 'forecast', columns, rows: ranked(forecast), shown: 10 }),
  );
}
