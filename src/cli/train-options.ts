import { type Command, Option } from 'commander';
import { findModel, modelNames } from '../pipelines/kpop/train/candidates.ts';
import { trainDefaults } from '../pipelines/kpop/train/options.ts';
import type { ForecastReport, ParetoReport } from '../pipelines/kpop/train/reports.ts';
import type { TrainResult } from '../pipelines/kpop/train/train.ts';
import { type Cell, formatNumber, formatTable, paint, percent, plural, right } from './format.ts';
import { wholeDays } from './parsers.ts';

export function addTrainOptions(command: Command): Command {
  const target = new Option('--target <target>', "today's tier, the forecast, or both");
  const horizon = new Option('--horizon <days>', 'how far ahead to forecast').argParser(wholeDays);
  return command
    .addOption(target.choices(['tier', 'forecast', 'both']).default(trainDefaults.target))
    .addOption(horizon.default(trainDefaults.horizon, `${trainDefaults.horizon}d`))
    .option('--models <names...>', `the candidates to try (default: all of ${modelNames.join(', ')})`, models)
    .option('--no-mlflow', 'log neither to MLFLOW_TRACKING_URI nor to artifacts/mlruns');
}

function models(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.replace(/,\s*$/, '').split(',').map(findModel)];
}

export function describeTrain({ run_id, tier, forecast, forecast_waiting, mlflow }: TrainResult): string {
  const files = [tier && 'artifacts/pareto.json', forecast && 'artifacts/forecast.json'].filter(Boolean).join(' and ');
  const tracked = mlflow ? `\nMLflow: ${plural(mlflow.runs, 'run')} of ${mlflow.experiment} in ${mlflow.location}` : '';
  const sections = [
    tier && describeTier(tier),
    forecast && describeForecast(forecast),
    forecast_waiting,
    `Run ${run_id} wrote ${files}, and the chosen models to artifacts/models.${tracked}`,
  ];
  return sections.filter(Boolean).join('\n\n');
}

export const score = (value: number | undefined): Cell => (value === undefined ? null : right(value.toFixed(3)));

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
    `${paint('bold', 'Forecast')}: the tier by engagement gained in the next ${plural(report.horizon_days, 'day')}`,
    `Chosen by F1 on ${plural(folds.length, 'fold')} up to ${folds.at(-1)!.test_until}; the other scores are from ${final.test_from} to ${final.test_until}.`,
    table,
    "Of each day's five likeliest, Top 5 is the share among the five largest gains; In Tier 1, the share that got there.",
    'Brier is the squared error of the chance of Tier 1: lower is better.',
    `Chance of Tier 1 given → how often it came true (rows): ${bins.join(', ')}`,
    report.verdict,
  ].join('\n');
}
