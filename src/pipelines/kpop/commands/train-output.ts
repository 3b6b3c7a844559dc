import { type Cell, formatNumber, formatTable, paint, percent, plural, right, wrap } from '../../../terminal/format.ts';
import { baselineNames } from '../forecast/scores.ts';
import type { ViewsReport } from '../forecast/train.ts';
import { chartCaveat } from '../forecast/words.ts';
import type { ForecastReport, ParetoReport } from '../train/reports.ts';
import type { TrainResult } from '../train/train.ts';
import { score } from './layout.ts';

/** The tables of accuracy and F1 are for `verbose`; `pipeline runs ID` has them too. */
export function describeTrain(result: TrainResult, verbose = false): string {
  const { run_id, tier, forecast, forecast_waiting, mlflow } = result;
  const files = [tier && 'artifacts/pareto.json', forecast && 'artifacts/forecast.json'].filter(Boolean).join(' and ');
  const tracked = mlflow ? `\nMLflow: ${plural(mlflow.runs, 'run')} of ${mlflow.experiment} in ${mlflow.location}` : '';
  const sections = [
    forecast && (forecast.views ? describeViews(forecast.views, forecast.horizon_days) : wrap(viewsWaiting)),
    forecast_waiting && wrap(forecast_waiting),
    forecast && (verbose ? describeForecast(forecast) : wrap(`${paint('bold', 'Tier forecast')}: ${forecast.verdict}`)),
    tier && (verbose ? describeTier(tier) : wrap(`${paint('bold', 'Tier model')}: ${tier.selected}. ${tier.note}`)),
    wrap(
      `Run ${run_id} wrote ${files}, and the chosen models to artifacts/models. \`pipeline runs ${run_id}\` has every score.`,
    ) + tracked,
  ];
  return sections.filter(Boolean).join('\n\n');
}

/** For `run --train`, where the forecast itself comes first. */
export function summariseTrain({ run_id, tier, forecast, forecast_waiting }: TrainResult): string {
  const chosen = [
    forecast?.views && `${forecast.views.selected} for views`,
    forecast && `${forecast.selected} for next tiers`,
    tier && `${tier.selected} for today's tier`,
  ];
  const summary = `train: chose ${chosen.filter(Boolean).join(', ')}; \`pipeline runs ${run_id}\` has the scores`;
  return wrap([summary, forecast_waiting].filter(Boolean).join('\n'));
}

const viewsWaiting =
  'Too few horizons have been measured to test the views forecast, so `predict` uses an untested rule.';

function describeViews(report: ViewsReport, horizonDays: number): string {
  const { results, selected, videos, acts, top_five, final_period: final, is_chart, verdicts } = report;
  const row = (
    name: string,
    videoError?: number | null,
    actError?: number | null,
    five?: number,
    mark = '',
  ): Cell[] => [name, ...[videoError ?? undefined, actError ?? undefined, five].map(score), mark];
  const table = formatTable(
    ['Model', 'Video WAPE', 'Act WAPE', 'Top 5', ''],
    [
      ...results.map(({ model, video_wape, act_wape }) =>
        model === selected
          ? row(model, video_wape, act_wape, top_five?.precision_at_5, 'chosen')
          : row(model, video_wape, act_wape),
      ),
      ...baselineNames.map((name) =>
        row(name, videos?.baselines[name], acts?.baselines[name], top_five?.baselines[name], 'baseline'),
      ),
    ],
  );
  const title = `${paint('bold', `Views in the next ${plural(horizonDays, 'day')}`)}, tested on forecasts from ${final.test_from} to ${final.test_until}, which took no part in the choice.`;
  const legend =
    'WAPE is the errors as a share of the views: lower is better. Top 5 is the share of the five likeliest acts that were among the five largest gains.';
  return [wrap([title, ...verdicts, ...(is_chart ? [chartCaveat] : [])].join('\n')), '', table, wrap(legend)].join(
    '\n',
  );
}

function describeTier({ rows, artists, as_of, results, selected, note }: ParetoReport): string {
  const table = formatTable(
    ['Model', 'Accuracy', 'F1', 'ms/1,000', 'Features', 'Trained on', 'Pareto front'],
    results.map((result) => [
      result.model,
      score(result.accuracy),
      score(result.f1),
      right(formatNumber(result.latency_ms, 2)),
      result.feat_count,
      result.train_count,
      result.model === selected ? 'yes, chosen' : result.is_pareto ? 'yes' : '',
    ]),
  );
  const size = `${plural(rows, 'row')} of ${plural(artists, 'artist')} up to ${as_of}`;
  return `${paint('bold', 'Tier model')}: ${size}, tested on a random ${formatNumber(results[0]!.test_count)}\n${table}\n${note}`;
}

function describeForecast(report: ForecastReport): string {
  const { results, baselines, selected, folds, final_period: final } = report;
  const all = [...results, ...baselines];
  const table = formatTable(
    ['Model', 'Folds F1', 'Accuracy', 'F1', 'Macro F1', 'Top 5', 'In Tier 1', 'Brier', ''],
    all.map((result) => [
      result.model,
      ...[result.validation.f1, result.accuracy, result.f1, result.macro_f1].map(score),
      ...[result.precision_at_5, result.top_class_at_5, result.brier].map(score),
      [baselines.includes(result) && 'baseline', result.model === selected && 'chosen'].filter(Boolean).join(', '),
    ]),
  );
  const { calibration } = all.find(({ model }) => model === selected)!;
  const bins = calibration.map(
    (bin) => `${percent(bin.predicted)} → ${percent(bin.observed)} (${formatNumber(bin.rows)})`,
  );
  return [
    `${paint('bold', 'Tier forecast')}: the tier by engagement gained in the next ${plural(report.horizon_days, 'day')}`,
    `Chosen by F1 on ${plural(folds.length, 'fold')} up to ${folds.at(-1)!.test_until}; the other scores are from ${final.test_from} to ${final.test_until}.`,
    table,
    "Of each day's five likeliest, Top 5 is the share among the five largest gains; In Tier 1, the share that got there.",
    'Brier is the squared error of the chance of Tier 1: lower is better.',
    `Chance of Tier 1 given → how often it came true (rows): ${bins.join(', ')}`,
    report.verdict,
  ].join('\n');
}
