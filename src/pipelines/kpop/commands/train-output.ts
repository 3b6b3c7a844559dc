import type { Language } from '../../../runtime/language.ts';
import { type Cell, formatNumber, formatTable, paint, percent, right, wrap } from '../../../terminal/format.ts';
import type { ViewsReport } from '../forecast/report.ts';
import { baselineNames } from '../forecast/scores.ts';
import { plainVerdict, verdictsOf } from '../forecast/words.ts';
import { forecastMessages } from '../messages/forecast.ts';
import { modelsMessages, tierVerdict } from '../messages/models.ts';
import type { NextTierReport, ParetoReport } from '../tiers/reports.ts';
import type { TrainResult } from '../train/train.ts';
import { paragraphs, score } from './layout.ts';

/** The leads' intervals and the tables of accuracy and F1 are for `verbose`; `pipeline runs ID` has them too. */
export function describeTrain(result: TrainResult, verbose = false, language: Language = 'en'): string {
  const { run_id, tier, forecast, whyWaiting, mlflow } = result;
  const { train: t, today, next } = modelsMessages[language];
  const files = [...(tier ? ['artifacts/pareto.json'] : []), ...(forecast ? ['artifacts/forecast.json'] : [])];
  const tracked = mlflow ? `\n${t.tracked(mlflow.runs, mlflow.experiment, mlflow.location)}` : '';
  const brief = (title: string, text: string): string => wrap(`${paint('bold', title)}: ${text}`);
  return paragraphs(
    forecast !== null &&
      (forecast.views ? describeViews(forecast.views, forecast.horizon_days, verbose, language) : wrap(t.viewsWaiting)),
    whyWaiting && wrap(whyWaiting(language)),
    forecast !== null &&
      (verbose
        ? describeNextTier(forecast, language)
        : brief(next.title, tierVerdict({ ...forecast, lead: undefined }, language))),
    tier !== null && (verbose ? describeTier(tier, language) : brief(today.title, `${tier.selected}. ${today.note}`)),
    wrap(t.wrote(run_id, files)) + tracked,
  );
}

/** For `run --train`, where the forecast itself comes first. */
export function summariseTrain({ run_id, tier, forecast, whyWaiting }: TrainResult, language: Language = 'en'): string {
  const t = modelsMessages[language].train;
  const chosen = [
    forecast?.views && t.forViews(forecast.views.selected),
    forecast && t.forNextTiers(forecast.selected),
    tier && t.forToday(tier.selected),
  ];
  return wrap([t.chose(chosen.filter(Boolean).join(', '), run_id), whyWaiting?.(language)].filter(Boolean).join('\n'));
}

function describeViews(report: ViewsReport, horizonDays: number, verbose: boolean, language: Language): string {
  const t = modelsMessages[language];
  const { results, selected, videos, acts, top_five, final_period: final, is_chart } = report;
  const row = (name: string, scores: (number | null | undefined)[], mark: string): Cell[] => [
    name,
    ...scores.map((value) => score(value ?? undefined)),
    mark,
  ];
  const table = formatTable(
    [t.columns.model, t.columns.videoWape, t.columns.actWape, t.columns.topFive, ''],
    [
      ...results.map(({ model, video_wape, act_wape }) =>
        model === selected
          ? row(model, [video_wape, act_wape, top_five?.precision_at_5], t.chosen)
          : row(model, [video_wape, act_wape, null], ''),
      ),
      ...baselineNames.map((name) =>
        row(
          name,
          [videos, acts, top_five].map((scores) => scores?.baselines[name]),
          t.baseline,
        ),
      ),
    ],
  );
  const summary = !verbose && plainVerdict(report, 'acts', is_chart, language);
  const lines = [
    `${paint('bold', t.train.views(horizonDays))}, ${t.train.testedOn(final.test_from, final.test_until)}`,
    ...(summary ? [summary] : verdictsOf(report, is_chart, language)),
    ...(is_chart ? [forecastMessages[language].chartCaveat] : []),
  ];
  return [wrap(lines.join('\n')), '', table, wrap(`${t.wapeMeaning} ${t.topFiveMeaning}`)].join('\n');
}

function describeTier({ rows, artists, as_of, results, selected }: ParetoReport, language: Language): string {
  const { columns, today, yes, chosen } = modelsMessages[language];
  const table = formatTable(
    [columns.model, columns.accuracy, 'F1', columns.latency, columns.features, columns.trainedOn, columns.front],
    results.map((result) => [
      result.model,
      score(result.accuracy),
      score(result.f1),
      right(formatNumber(result.latency_ms, 2)),
      result.feat_count,
      result.train_count,
      result.model === selected ? `${yes}, ${chosen}` : result.is_pareto ? yes : '',
    ]),
  );
  return `${paint('bold', today.title)}: ${today.size(rows, artists, as_of, results[0]!.test_count)}\n${table}\n${today.note}`;
}

function describeNextTier(report: NextTierReport, language: Language): string {
  const { columns, next: t, baseline, chosen } = modelsMessages[language];
  const { results, baselines, selected, folds, final_period: final } = report;
  const all = [...results, ...baselines];
  const table = formatTable(
    [
      columns.model,
      columns.foldsF1,
      columns.accuracy,
      'F1',
      columns.macroF1,
      columns.topFive,
      columns.inTopTier,
      columns.brier,
      '',
    ],
    all.map((result) => [
      result.model,
      ...[result.validation.f1, result.accuracy, result.f1, result.macro_f1].map(score),
      ...[result.precision_at_5, result.top_class_at_5, result.brier].map(score),
      [baselines.includes(result) && baseline, result.model === selected && chosen].filter(Boolean).join(', '),
    ]),
  );
  const { calibration } = all.find(({ model }) => model === selected)!;
  const bins = calibration.map(
    (bin) => `${percent(bin.predicted)} → ${percent(bin.observed)} (${formatNumber(bin.rows)})`,
  );
  return [
    `${paint('bold', t.title)}: ${t.meaning(report.horizon_days)}`,
    t.periods(folds.length, folds.at(-1)!.test_until, final.test_from, final.test_until),
    table,
    t.legend,
    t.calibration(bins.join(', ')),
    tierVerdict(report, language),
  ].join('\n');
}
