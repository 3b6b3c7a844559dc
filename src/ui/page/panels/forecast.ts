import type { Forecast, Prediction } from '../../../pipelines/kpop/train/predict.ts';
import type { ForecastReport } from '../../../pipelines/kpop/train/reports.ts';
import { sparkline } from '../chart.ts';
import { type Child, h, isInteractive } from '../dom.ts';
import { listed, percent, plural, score, whole } from '../format.ts';
import { type Column, table } from '../table.ts';
import { link, meter, meters, panel } from '../widgets.ts';
import { artistColumn, artistLink, tierBadge, tierColour, tierColumn } from './artist-cells.ts';

type LastDays = Record<string, number[]>;

const cardsShown = 3;
const baselineLabels: Record<string, string> = {
  'same-as-last-period': 'Baseline: same as last period',
  'commonest-tier': 'Baseline: commonest tier',
};

export function reasons(prediction: Prediction, most: number): HTMLElement {
  const items = prediction.reasons
    .slice(0, most)
    .map(({ text, effect }) =>
      h('li', {}, h(`span.mark.${effect > 0 ? 'rising' : 'falling'}`, {}, effect > 0 ? '+' : '−'), h('span', {}, text)),
    );
  return h('ul.reasons', {}, items);
}

function card(prediction: Prediction, lastDays: LastDays): HTMLElement {
  const { artist, tier, predicted_tier, probabilities } = prediction;
  return h(
    'article.card',
    {},
    h('h3', {}, artistLink(artist)),
    h('p.move', {}, tierBadge(tier), h('span', {}, '→'), tierBadge(predicted_tier)),
    h('p.chance', {}, h('strong', {}, percent(probabilities[0])), ' chance of Tier 1'),
    h('div.recent', {}, sparkline(lastDays[artist]), h('span', {}, 'last 30 days')),
    reasons(prediction, 2),
  );
}

export function breakoutsPanel({ as_of, report, predictions }: Forecast, lastDays: LastDays): HTMLElement {
  const breakouts = predictions.filter(({ breakout }) => breakout);
  const picked = (breakouts.length > 0 ? breakouts : predictions.filter(({ tier }) => tier >= 3)).slice(0, cardsShown);
  const horizon = `the ${plural(report.horizon_days, 'day')} after ${as_of}`;
  const rest = breakouts.slice(cardsShown).map(({ artist }) => artist);
  const title = breakouts.length > 0 ? listed(picked.map(({ artist }) => artist)) : 'No breakout is forecast';
  const note =
    breakouts.length > 0
      ? `Now in Tier 3 or 4, and forecast to gain like a higher tier in ${horizon}.`
      : `Nobody in Tier 3 or 4 is forecast higher for ${horizon}. These have the best chances.`;
  const cards = picked.map((prediction) => card(prediction, lastDays));
  return panel(
    { id: 'breakouts', title, note, size: 'two-thirds' },
    h('div.cards', {}, cards),
    rest.length > 0 &&
      h(
        'p.note',
        {},
        'Also forecast to rise: ',
        rest.map((artist, at) => [at > 0 && ', ', artistLink(artist)]),
        '.',
      ),
  );
}

/** The forecaster's score on days that played no part in choosing it, beside the baselines'. */
export function trustPanel({ as_of, report }: Forecast): HTMLElement {
  const { selected, results, baselines, final_period: period, verdict } = report;
  const chosen = [...results, ...baselines].find(({ model }) => model === selected)!;
  const bars = [...new Set([chosen, ...baselines])].map(({ model, f1 }): [Child, HTMLElement] => [
    baselineLabels[model] ?? 'This forecast',
    meter(f1, score(f1), model === selected ? 'var(--accent)' : 'var(--tier-4)'),
  ]);
  const note = `F1, out of 1, of ${whole(chosen.test_count)} trial forecasts from ${period.test_from} to ${period.test_until}.`;
  return panel(
    { id: 'trust', title: 'How well it tested', note, size: 'third' },
    h('div.stacked', {}, meters(bars)),
    h(
      'p',
      {},
      'Of its five best chances each day, ',
      h('strong', {}, percent(chosen.precision_at_5)),
      ' were then among the five largest gains; of the better baseline’s, ',
      percent(Math.max(...baselines.map((row) => row.precision_at_5))),
      '.',
    ),
    h(
      'p.note',
      {},
      verdict,
      report.as_of !== as_of && ` It was trained on data up to ${report.as_of}.`,
      isInteractive && [' ', link('/models', 'All scores')],
    ),
  );
}

export function chancesPanel({ report, predictions }: Forecast, lastDays: LastDays): HTMLElement {
  const columns: Column<Prediction>[] = [
    artistColumn,
    { ...tierColumn, label: 'Now', isMinor: true },
    { key: 'predicted_tier', label: 'Next', show: (row) => tierBadge(row.predicted_tier) },
    {
      key: 'p_tier_1',
      label: 'Chance of Tier 1',
      kind: 'bar',
      value: (row) => row.probabilities[0]!,
      show: ({ probabilities: [chance = 0] }) => meter(chance, percent(chance), tierColour(1)),
    },
    {
      key: 'engagement_30d',
      label: 'Last 30 days',
      isMinor: true,
      value: ({ artist }) => (lastDays[artist] ?? []).reduce((sum, day) => sum + day, 0),
      show: ({ artist }) => sparkline(lastDays[artist]),
    },
    {
      key: 'main_reason',
      label: 'Main reason',
      isMinor: true,
      value: (row) => row.reasons[0]?.text ?? null,
      show: (row) => reasons(row, 1),
    },
  ];
  return panel(
    { id: 'chances', title: 'Every artist’s chances', note: tierMeaning(report) },
    table({ id: 'forecast', columns, rows: predictions, shown: 10 }),
  );
}

function tierMeaning({ horizon_days: days }: ForecastReport): string {
  return `“Now” is the tier by all engagement so far. “Next” is the tier by what is gained in the next ${plural(days, 'day')}.`;
}
