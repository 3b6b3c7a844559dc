import * as Plot from '@observablehq/plot';
import type { BacktestResult } from '../../../ml/backtest.ts';
import type { HoldoutResult } from '../../../ml/holdout.ts';
import { chart, tip } from '../../../web/browser/chart.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { decimal, percent, plural, score, whole } from '../../../web/browser/format.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { view } from '../../../web/browser/view.ts';
import { emptyPage, heading, legend, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { Models } from '../api/models.ts';
import type { BreakoutResult } from '../forecast/fit.ts';
import { baselineNames } from '../forecast/scores.ts';
import type { ViewsReport } from '../forecast/train.ts';
import { chartCaveat } from '../forecast/words.ts';
import type { ForecastReport, ParetoReport } from '../train/reports.ts';

export async function modelsPage(): Promise<Child> {
  return [
    heading('Models', 'What the last training run tried, and what it chose.'),
    await view<Models>('models', {
      empty: ({ tier, forecast }) => !tier && !forecast && emptyPage('No model is trained yet', 'train', 'kpop'),
      panels: ({ tier, forecast }) => [
        forecast?.views && viewsModelPanels(forecast.views),
        tier ? tierTable(tier) : notice('There is no tier model yet. Run `pipeline train`.'),
        tier && paretoPanel(tier),
        forecast
          ? [calibrationPanel(forecast), forecastTable(forecast)]
          : notice(
              'There is no trained forecast yet. `pipeline train` makes one, or says how many more days it needs.',
            ),
      ],
    }),
  ];
}

function tierTable({ results, selected, note, rows, as_of }: ParetoReport): HTMLElement {
  const columns: Column<HoldoutResult>[] = [
    { key: 'number', label: '#', value: (row) => results.indexOf(row) + 1 },
    modelColumn(selected),
    numberColumn('accuracy', 'Accuracy', score),
    numberColumn('f1', 'F1', score),
    numberColumn('latency_ms', 'ms per 1,000', decimal),
    numberColumn('feat_count', 'Features'),
    minor(numberColumn('train_count', 'Learnt from')),
    minor(numberColumn('test_count', 'Tested on')),
    { key: 'is_pareto', label: 'Pareto front', show: (row) => (row.is_pareto ? 'yes' : 'no') },
  ];
  return panel(
    { id: 'tier-models', title: 'Tier models', note: `From ${plural(rows, 'artist-day')} up to ${as_of}. ${note}` },
    table({ id: 'tier-models', columns, rows: results }),
  );
}

function paretoPanel({ results }: ParetoReport): HTMLElement {
  const note =
    'Numbered as in the table. On the front, no other model is as good in accuracy, F1, speed and features at once.';
  const point = { x: 'latency_ms', y: 'accuracy' };
  const fill = (row: HoldoutResult): string => (row.is_pareto ? 'var(--accent)' : 'var(--sunken)');
  const ink = (row: HoldoutResult): string => (row.is_pareto ? 'var(--surface)' : 'var(--ink)');
  return panel(
    { id: 'pareto', title: 'Pareto front', note, size: 'half' },
    chart('Accuracy against latency for each tier model', () => ({
      height: 300,
      x: { type: 'log', label: 'ms per 1,000 predictions, log scale', ticks: 4, tickFormat: decimal, inset: 24 },
      y: { label: 'Accuracy', grid: true, ticks: 5, inset: 16, tickFormat: percent },
      marks: [
        Plot.dot(results, { ...point, fill, stroke: 'var(--line-strong)', strokeWidth: 1, r: 9 }),
        Plot.text(results, { ...point, text: (_, index) => index + 1, fill: ink, fontWeight: 700 }),
        tip(results, {
          ...point,
          title: (row) => `${row.model}\naccuracy ${score(row.accuracy)}, ${decimal(row.latency_ms)} ms`,
        }),
      ],
    })),
    legend([
      ['var(--accent)', 'On the front'],
      ['var(--line-strong)', 'Behind it'],
    ]),
  );
}

function calibrationPanel({ results, baselines, selected }: ForecastReport): HTMLElement {
  const bins = [...results, ...baselines].find(({ model }) => model === selected)!.calibration;
  const note = 'How often Tier 1 came true, against the chance that the forecast gave. On the diagonal, they agree.';
  const axis = { domain: [0, 1], tickFormat: percent, ticks: 5, grid: true };
  const point = { x: 'predicted', y: 'observed' };
  return panel(
    { id: 'calibration', title: 'Can the tier forecast’s chances be trusted?', note, size: 'half' },
    chart('Observed against predicted chance of Tier 1', () => ({
      height: 300,
      x: { ...axis, label: 'Chance given' },
      y: { ...axis, label: 'Came true' },
      marks: [
        Plot.line([0, 1], {
          x: Plot.identity,
          y: Plot.identity,
          stroke: 'var(--muted)',
          strokeDasharray: '3 3',
          strokeWidth: 1,
        }),
        Plot.line(bins, { ...point, stroke: 'var(--accent)', marker: 'circle' }),
        Plot.text(bins, {
          ...point,
          text: (bin) => whole(bin.rows),
          dy: -12,
          fill: 'currentColor',
          stroke: 'var(--surface)',
        }),
        tip(bins, {
          ...point,
          title: (bin) =>
            `${plural(bin.rows, 'forecast')} of about ${percent(bin.predicted)}\n${percent(bin.observed)} came true`,
        }),
      ],
    })),
    quiet('Above each point is the number of forecasts in it.'),
  );
}

function forecastTable({ results, baselines, selected, verdict, final_period }: ForecastReport): HTMLElement {
  const columns: Column<BacktestResult>[] = [
    modelColumn(selected, baselines),
    numberColumn('f1', 'F1', score),
    numberColumn('accuracy', 'Accuracy', score),
    numberColumn('precision_at_5', 'Top 5 right', percent),
    numberColumn('brier', 'Brier', score),
    {
      key: 'validation_f1',
      label: 'F1, earlier folds',
      kind: 'number',
      value: (row) => row.validation.f1,
      show: (row) => score(row.validation.f1),
    },
  ];
  const note = `Scored from ${final_period.test_from} to ${final_period.test_until}, after the choice was made. ${verdict}`;
  return panel(
    { id: 'forecast-models', title: 'Tier forecast models', note },
    table({ id: 'forecast-models', columns, rows: [...results, ...baselines] }),
  );
}

// The Models page's panels for the views, the top five and the breakouts.

interface ViewsLine {
  model: string;
  video_wape: number | null;
  act_wape: number | null;
  precision_at_5: number | null;
  latency_ms: number | null;
  is_pareto: boolean | null;
}

function modelColumn(selected: string | null, baselines: { model: string }[] = []): Column<{ model: string }> {
  const tag = (text: string): Child => [' ', h('span.tag', {}, text)];
  return {
    key: 'model',
    label: 'Model',
    show: (row) => [
      row.model === selected ? [h('strong', {}, row.model), tag('in use')] : row.model,
      baselines.includes(row) && tag('baseline'),
    ],
  };
}

function viewsModelPanels(report: ViewsReport): Child {
  return [viewsTable(report), !report.is_chart && breakoutsTable(report)];
}

function viewsTable(report: ViewsReport): HTMLElement {
  const { results, selected, videos, acts, top_five, final_period: period, verdicts, is_chart } = report;
  const models = results.map((result) => ({
    ...result,
    precision_at_5: result.model === selected ? (top_five?.precision_at_5 ?? null) : null,
  }));
  const baselines = baselineNames.map((model) => ({
    model,
    video_wape: videos?.baselines[model] ?? null,
    act_wape: acts?.baselines[model] ?? null,
    precision_at_5: top_five?.baselines[model] ?? null,
    latency_ms: null,
    is_pareto: null,
  }));
  const columns: Column<ViewsLine>[] = [
    modelColumn(selected, baselines),
    numberColumn('video_wape', 'Video WAPE', score),
    numberColumn('act_wape', 'Act WAPE', score),
    numberColumn('precision_at_5', 'Top 5 right', percent),
    minor(numberColumn('latency_ms', 'ms per 1,000', decimal)),
    minor({
      key: 'is_pareto',
      label: 'Pareto front',
      show: ({ is_pareto }) => (is_pareto === null ? '–' : is_pareto ? 'yes' : 'no'),
    }),
  ];
  const note = [
    `Scored from ${period.test_from} to ${period.test_until}, after the choice was made. WAPE is the errors as a share of the views: lower is better.`,
    ...verdicts,
    ...(is_chart ? [chartCaveat] : []),
  ];
  return panel(
    { id: 'views-models', title: 'Views and the top five', note: note.join(' ') },
    table({ id: 'views-models', columns, rows: [...models, ...baselines] }),
  );
}

function breakoutsTable({ breakouts: { results, rule, floor } }: ViewsReport): HTMLElement {
  const onFolds = (key: 'precision' | 'recall', label: string): Column<BreakoutResult> =>
    minor({
      key: `validation_${key}`,
      label,
      kind: 'number',
      value: (row) => row.validation[key],
      show: (row) => percent(row.validation[key]),
    });
  const columns: Column<BreakoutResult & { model: string }>[] = [
    { ...modelColumn(rule), label: 'Rule' },
    numberColumn('picks', 'Picks'),
    numberColumn('precision', 'Precision', percent),
    numberColumn('recall', 'Recall', percent),
    onFolds('precision', 'Precision, earlier folds'),
    onFolds('recall', 'Recall, earlier folds'),
  ];
  const note = `A breakout is twice an act’s four-week mean, and at least ${whole(floor)} views. The final period had ${whole(results[0]!.breakouts)}, counting an act once for each day of forecast.${rule ? '' : ' No rule foresaw enough of them to be used.'}`;
  return panel(
    { id: 'breakout-rules', title: 'Breakout rules', note },
    table({ id: 'breakout-rules', columns, rows: results.map((result) => ({ ...result, model: result.rule })) }),
  );
}
