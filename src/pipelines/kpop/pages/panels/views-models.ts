// The Models page's panels for the views, the top five and the breakouts.
import { type Child, h } from '../../../../web/browser/dom.ts';
import { decimal, percent, score, whole } from '../../../../web/browser/format.ts';
import { type Column, minor, numberColumn, table } from '../../../../web/browser/table.ts';
import { panel } from '../../../../web/browser/widgets.ts';
import { baselineNames } from '../../forecast/baselines.ts';
import type { BreakoutResult } from '../../forecast/breakout-test.ts';
import type { ViewsReport } from '../../forecast/train-views.ts';
import { chartCaveat } from '../../forecast/verdict.ts';

interface ViewsLine {
  model: string;
  video_wape: number | null;
  act_wape: number | null;
  precision_at_5: number | null;
  latency_ms: number | null;
  is_pareto: boolean | null;
}

export function modelColumn(selected: string | null, baselines: { model: string }[] = []): Column<{ model: string }> {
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

export function viewsModelPanels(report: ViewsReport): Child {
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
