import type { Language } from '../../../runtime/language.ts';
import { bar, formatTable, paint, percent, printable, right, wrap } from '../../../terminal/format.ts';
import { baselineNames } from '../forecast/scores.ts';
import type { TrackRecord } from '../forecast/track-record.ts';
import { breakoutRecord, compactIn, plainVerdict, rangeWords, verdictsOf } from '../forecast/words.ts';
import { forecastMessages } from '../messages/forecast.ts';
import { modelsMessages, tierVerdict } from '../messages/models.ts';
import { tierFeatures } from '../tiers/features.ts';
import type { Simulation } from '../tiers/simulate.ts';
import type { Forecast, Prediction } from '../train/predict.ts';
import { actTable, headline, rankedActs, title } from './forecast-output.ts';
import { paragraphs, prose, score, width } from './layout.ts';

export interface Printing {
  language: Language;
  top: number;
  /** Adds the statistics. */
  verbose: boolean;
}

const maxNamedUnmeasured = 5;

export function forecastJson({ report, predictions, ...answer }: Forecast, top?: number): object {
  return {
    ...answer,
    model: report?.selected ?? answer.views_model,
    run_id: report?.run_id ?? null,
    tier_verdict: report?.verdict ?? null,
    predictions: predictions.slice(0, top),
  };
}

export function describeForecast(forecast: Forecast, printing: Printing): string {
  const { language, top, verbose } = printing;
  const t = forecastMessages[language];
  const listable = rankedActs(forecast).length;
  const onlyTiers = listable === 0 && forecast.predictions.some(({ predicted_tier }) => predicted_tier !== null);
  const rest = listable > top ? `\n${t.moreWithTop(listable - top, listable)}` : '';
  return paragraphs(
    listable > 0
      ? headline(forecast, true, language)
      : prose(title(forecast, language), t.noAct, forecast.frozen_notice ?? false),
    listable > 0 && actTable(forecast, top, language) + rest,
    unmeasured(forecast, language),
    (verbose || onlyTiers) && tiers(forecast, printing),
    listable > 0 && (verbose ? prose(forecast.verdict, forecast.breakout_rule) : prose(forecast.summary)),
  );
}

function unmeasured({ predictions, is_chart }: Forecast, language: Language): string | undefined {
  const t = forecastMessages[language];
  const acts = predictions.filter(({ not_measured }) => not_measured !== null);
  if (acts.length === 0) return undefined;
  if (is_chart) return prose(t.offChart(acts.length));
  const lines = acts.slice(0, maxNamedUnmeasured).map((act) => `  ${printable(act.name)}: ${act.not_measured}`);
  const rest = acts.length - lines.length;
  return prose(t.noViews, ...lines, rest > 0 && `  ${t.moreInJson(rest)}`);
}

function tiers({ predictions, report }: Forecast, { language, top }: Printing): string {
  const t = modelsMessages[language].next;
  const reasonOf = ({ reasons: [main] }: Prediction): string | undefined =>
    main && `${main.effect > 0 ? '+ ' : main.effect < 0 ? '− ' : ''}${main.text}`;
  const table = formatTable(
    t.columns,
    predictions
      .filter(({ predicted_tier }) => predicted_tier !== null)
      .slice(0, top)
      .map((act) => [
        printable(act.name, 28),
        act.tier,
        act.predicted_tier,
        act.probabilities && right(percent(act.probabilities[0]!)),
        reasonOf(act),
      ]),
    { width: width() },
  );
  return `${prose(t.columnsMeaning)}\n${table}\n${prose(report ? tierVerdict(report, language) : t.untrained)}`;
}

export function describeVideos(forecast: Forecast, { language, top, verbose }: Printing): string {
  const t = forecastMessages[language];
  const { videos = [] } = forecast;
  if (videos.length === 0) return prose(title(forecast, language), t.noVideo);
  // The id, the expected views and the range take 40 cells. Hangul takes two a character.
  const titleCells = Math.max(16, Math.min(width(), 110) - 40);
  const table = formatTable(
    [t.columns.video, t.columns.title, t.columns.expectedShort, t.columns.range],
    videos
      .slice(0, top)
      .map((video) => [
        video.video_id,
        clipped(video.title || video.name, titleCells),
        right(compactIn(video.expected_views, language)),
        right(rangeWords(video, language)),
      ]),
    { width: width() },
  );
  return paragraphs(
    t.byVideo(title(forecast, language)),
    table,
    prose(forecast.frozen_notice ?? false, verbose ? forecast.verdict : forecast.summary),
  );
}

/** Cuts a title to terminal cells, counting two for Hangul and every later character. */
function clipped(text: string, cells: number): string {
  let [fitting, used] = ['', 0];
  for (const character of printable(text)) {
    used += character.codePointAt(0)! < 0x1100 ? 1 : 2;
    if (used >= cells) return `${fitting}…`;
    fitting += character;
  }
  return fitting;
}

export function describeTrackRecord(record: TrackRecord, { language, verbose }: Printing): string {
  const { days, from, until, horizon_days, waiting, next_on, videos, acts, top_five, breakouts, is_chart } = record;
  const { record: t, chartCaveat } = forecastMessages[language];
  const { columns, wapeMeaning } = modelsMessages[language];
  const pending = waiting > 0 && t.running(waiting, next_on!);
  if (days === 0) return prose(t.none, pending || t.howStored);
  const table = formatTable(
    ['', columns.actWape, columns.videoWape, columns.topFive],
    [
      [t.ours, score(acts?.wape), score(videos?.wape), score(top_five?.precision_at_5)],
      ...baselineNames.map((name) => [
        name,
        ...[acts, videos, top_five].map((scores) => score(scores?.baselines[name])),
      ]),
    ],
  );
  const verdicts = verdictsOf(record, is_chart, language);
  const summary = !verbose && plainVerdict(record, 'acts', is_chart, language);
  return paragraphs(
    prose(
      `${paint('bold', t.title)}: ${t.span(horizon_days!, days, from!, until!)}`,
      ...(summary ? [summary] : verdicts.length > 0 ? verdicts : [t.unmeasured]),
      is_chart && chartCaveat,
      breakouts !== null && t.breakouts(breakoutRecord(breakouts, language)),
    ),
    verdicts.length > 0 && table,
    prose(verdicts.length > 0 && wapeMeaning, pending),
  );
}

export function describeSimulation(
  simulation: Simulation,
  nameOf: (artist: string) => string,
  language: Language,
): string {
  const { model, predicted_tier, probabilities, features, sources } = simulation;
  const { simulator: t, tier } = modelsMessages[language];
  const chances = probabilities.map((chance, index) => [tier(index + 1), right(percent(chance)), bar(chance)]);
  const sourceOf = (source: string): string =>
    source === 'set' || source === 'derived' ? t.sources[source] : printable(nameOf(source));
  const inputs = tierFeatures.map((name) => [name, features[name] ?? right(t.none), sourceOf(sources[name])]);
  return [
    wrap(`${paint('bold', tier(predicted_tier))}, ${t.byInline(model)}`),
    formatTable(['', t.columns.chance, ''], chances),
    formatTable([t.columns.feature, t.columns.value, t.columns.source], inputs),
  ].join('\n\n');
}
