import * as Plot from '@observablehq/plot';
import type { ContestResult } from '../../../ml/backtest.ts';
import type { HoldoutResult } from '../../../ml/holdout.ts';
import { chart, tip } from '../../../web/browser/chart.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { decimal, percent, score, whole } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { emptyPage, legend, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { Models } from '../api/models.ts';
import type { BreakoutResult, ViewsReport } from '../forecast/report.ts';
import { baselineNames } from '../forecast/scores.ts';
import { verdictsOf } from '../forecast/words.ts';
import { forecastMessages } from '../messages/forecast.ts';
import { modelsMessages, tierVerdict } from '../messages/models.ts';
import type { NextTierReport, ParetoReport } from '../tiers/reports.ts';

const { page: t, columns: labels, ...words } = modelsMessages[language];

export const modelsView: Page<Models> = {
  title: t.title,
  lead: t.lead,
  empty: ({ tier, forecast }) => !tier && !forecast && emptyPage(t.empty, 'train', 'kpop'),
  panels: ({ tier, forecast }) => [
    forecast?.views && [viewsTable(forecast.views), !forecast.views.is_chart && breakoutsTable(forecast.views)],
    tier ? [tierTable(tier), paretoPanel(tier)] : notice(t.noTier),
    forecast ? [calibrationPanel(forecast), forecastTable(forecast)] : notice(t.noForecast),
  ],
};

function tierTable({ results, selected, rows, as_of }: ParetoReport): HTMLElement {
  const columns: Column<HoldoutResult>[] = [
    { key: 'number', label: '#', value: (row) => results.indexOf(row) + 1 },
    modelColumn(selected),
    numberColumn('accuracy', labels.accuracy, score),
    numberColumn('f1', 'F1', score),
    numberColumn('latency_ms', labels.latency, decimal),
    numberColumn('feat_count', labels.features),
    minor(numberColumn('train_count', labels.trainedOn)),
    minor(numberColumn('test_count', labels.testedOn)),
    { key: 'is_pareto', label: labels.front, show: (row) => (row.is_pareto ? words.yes : words.no) },
  ];
  return panel(
    { id: 'tier-models', title: t.tierModels, note: `${t.tierRows(rows, as_of)} ${words.today.note}` },
    table({ id: 'tier-models', columns, rows: results }),
  );
}

function paretoPanel({ results }: ParetoReport): HTMLElement {
  const note = t.frontNote;
  const point = { x: 'latency_ms', y: 'accuracy' };
  const fill = (row: HoldoutResult): string => (row.is_pareto ? 'var(--accent)' : 'var(--sunken)');
  const ink = (row: HoldoutResult): string => (row.is_pareto ? 'var(--surface)' : 'var(--ink)');
  return panel(
    { id: 'pareto', title: labels.front, note, size: 'half' },
    chart(t.frontChart, () => ({
      height: 300,
      x: { type: 'log', label: t.latencyAxis, ticks: 4, tickFormat: decimal, inset: 24 },
      y: { label: labels.accuracy, grid: true, ticks: 5, inset: 16, tickFormat: percent },
      marks: [
        Plot.dot(results, { ...point, fill, stroke: 'var(--line-strong)', strokeWidth: 1, r: 9 }),
        Plot.text(results, { ...point, text: (_, index) => index + 1, fill: ink, fontWeight: 700 }),
        tip(results, {
          ...point,
          title: (row) => `${row.model}\n${labels.accuracy} ${score(row.accuracy)}, ${decimal(row.latency_ms)} ms`,
        }),
      ],
    })),
    legend([
      ['var(--accent)', t.onFront],
      ['var(--line-strong)', t.behindFront],
    ]),
  );
}

function calibrationPanel({ results, baselines, selected }: NextTierReport): HTMLElement {
  const bins = [...results, ...baselines].find(({ model }) => model === selected)!.calibration;
  const note = t.calibrationNote;
  const axis = { domain: [0, 1], tickFormat: percent, ticks: 5, grid: true };
  const point = { x: 'predicted', y: 'observed' };
  return panel(
    { id: 'calibration', title: t.calibration, note, size: 'half' },
    chart(t.calibrationChart, () => ({
      height: 300,
      x: { ...axis, label: t.chanceGiven },
      y: { ...axis, label: t.cameTrue },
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
          title: (bin) => t.bin(bin.rows, percent(bin.predicted), percent(bin.observed)),
        }),
      ],
    })),
    quiet(t.binsNote),
  );
}

function forecastTable(report: NextTierReport): HTMLElement {
  const { results, baselines, selected, final_period } = report;
  const columns: Column<ContestResult>[] = [
    modelColumn(selected, baselines),
    numberColumn('f1', 'F1', score),
    numberColumn('accuracy', labels.accuracy, score),
    numberColumn('precision_at_5', labels.topFiveRight, percent),
    numberColumn('brier', labels.brier, score),
    {
      key: 'validation_f1',
      label: labels.foldsF1,
      kind: 'number',
      value: (row) => row.validation.f1,
      show: (row) => score(row.validation.f1),
    },
  ];
  const note = `${t.scored(final_period.test_from, final_period.test_until)} ${tierVerdict(report, language)}`;
  return panel(
    { id: 'forecast-models', title: t.forecastModels, note },
    table({ id: 'forecast-models', columns, rows: [...results, ...baselines] }),
  );
}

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
    label: labels.model,
    show: (row) => [
      row.model === selected ? [h('strong', {}, row.model), tag(t.inUse)] : row.model,
      baselines.includes(row) && tag(words.baseline),
    ],
  };
}

function viewsTable(report: ViewsReport): HTMLElement {
  const { results, selected, videos, acts, top_five, final_period: period, is_chart } = report;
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
    numberColumn('video_wape', labels.videoWape, score),
    numberColumn('act_wape', labels.actWape, score),
    numberColumn('precision_at_5', labels.topFiveRight, percent),
    minor(numberColumn('latency_ms', labels.latency, decimal)),
    minor({
      key: 'is_pareto',
      label: labels.front,
      show: ({ is_pareto }) => (is_pareto === null ? '–' : is_pareto ? words.yes : words.no),
    }),
  ];
  const note = [
    t.scored(period.test_from, period.test_until),
    t.frontOnFolds,
    words.wapeMeaning,
    ...verdictsOf(report, is_chart, language),
    ...(is_chart ? [forecastMessages[language].chartCaveat] : []),
  ];
  return panel(
    { id: 'views-models', title: t.views, note: note.join(' ') },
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
    { ...modelColumn(rule), label: labels.rule },
    numberColumn('picks', labels.picks),
    numberColumn('precision', labels.precision, percent),
    numberColumn('recall', labels.recall, percent),
    onFolds('precision', labels.foldsPrecision),
    onFolds('recall', labels.foldsRecall),
  ];
  const note = [
    forecastMessages[language].breakoutMeaning(whole(floor)),
    t.breakoutCount(whole(results[0]!.breakouts)),
    ...(rule ? [] : [t.noBreakoutRule]),
  ].join(' ');
  return panel(
    { id: 'breakout-rules', title: t.breakoutRules, note },
    table({ id: 'breakout-rules', columns, rows: results.map((result) => ({ ...result, model: result.rule })) }),
  );
}
