import type { Outcome } from '../../../terminal/command.ts';
import { bar, formatTable, paint, percent, plural, printable, right, wrap } from '../../../terminal/format.ts';
import { baselineNames } from '../forecast/scores.ts';
import type { TrackRecord } from '../forecast/track-record.ts';
import { breakoutRecord, chartCaveat, rangeWords } from '../forecast/words.ts';
import { tierFeatures } from '../tiers/features.ts';
import type { Simulation } from '../tiers/simulate.ts';
import type { Forecast, Prediction } from '../train/predict.ts';
import { actTable, headline, rankedActs, title, views } from './forecast-output.ts';
import { paragraphs, prose, score, width } from './layout.ts';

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

export function describeForecast(forecast: Forecast, top: number, verbose = false): string {
  const listable = rankedActs(forecast).length;
  const onlyTiers = listable === 0 && forecast.predictions.some(({ predicted_tier }) => predicted_tier !== null);
  const rest = listable > top ? `\n… and ${listable - top} more; --top ${listable} lists all.` : '';
  return paragraphs(
    listable > 0
      ? headline(forecast, true)
      : prose(title(forecast), 'No act is being measured, so no views can be forecast.'),
    listable > 0 && actTable(forecast, top) + rest,
    unmeasured(forecast),
    (verbose || onlyTiers) && tiers(forecast, top),
    listable > 0 && prose(forecast.verdict),
  );
}

function unmeasured({ predictions, is_chart }: Forecast): string | undefined {
  const acts = predictions.filter(({ not_measured }) => not_measured !== null);
  if (acts.length === 0) return undefined;
  if (is_chart) {
    return prose(
      `${plural(acts.length, 'act')} not on the chart now ${acts.length === 1 ? 'is' : 'are'} not measured, and so without a views or tier forecast. \`pipeline run --refresh\` keeps following their videos.`,
    );
  }
  const lines = acts.slice(0, maxNamedUnmeasured).map((act) => `  ${printable(act.name)}: ${act.not_measured}`);
  const rest = acts.length - lines.length;
  return prose('No views forecast:', ...lines, rest > 0 && `  … and ${rest} more; --json lists all.`);
}

function tiers({ predictions, report }: Forecast, top: number): string {
  const reasonOf = ({ reasons: [main] }: Prediction): string | undefined =>
    main && `${main.effect > 0 ? '+ ' : main.effect < 0 ? '− ' : ''}${main.text}`;
  const table = formatTable(
    ['Act', 'Now', 'Next', 'Tier 1', 'Main reason (+ raises the chance)'],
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
  const meaning =
    '"Now" is the tier by all engagement so far. "Next" is the tier among the measured acts by what they gain.';
  return `${prose(meaning)}\n${table}\n${prose(report?.verdict ?? 'Without a trained model, "Next" follows from the expected views.')}`;
}

export function describeVideos(forecast: Forecast): string {
  const { videos = [] } = forecast;
  if (videos.length === 0) return prose(title(forecast), "No named act's video is being measured.");
  // The id, the expected views and the range take 39 cells. Hangul takes two a character.
  const titleCells = Math.max(16, Math.min(width(), 110) - 39);
  const table = formatTable(
    ['Video', 'Title', 'Expected', '80% range'],
    videos.map((video) => [
      video.video_id,
      clipped(video.title || video.name, titleCells),
      views(video.expected_views),
      right(rangeWords(video)),
    ]),
    { width: width() },
  );
  return paragraphs(`${title(forecast)}: views by video`, table, prose(forecast.verdict));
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

export function describeTrackRecord(record: TrackRecord): string {
  const { days, from, until, horizon_days, waiting, next_on, videos, acts, top_five, breakouts, verdicts } = record;
  const pending =
    waiting > 0 &&
    `Forecasts of ${plural(waiting, 'day')} are still running; the first can be scored after a run on ${next_on}.`;
  if (days === 0) {
    return prose(
      'No stored forecast can be scored yet.',
      pending || 'Each `pipeline run` stores one, from the second day on.',
    );
  }
  const table = formatTable(
    ['', 'Act WAPE', 'Video WAPE', 'Top 5'],
    [
      ['forecast', score(acts?.wape), score(videos?.wape), score(top_five?.precision_at_5)],
      ...baselineNames.map((name) => [
        name,
        ...[acts, videos, top_five].map((scores) => score(scores?.baselines[name])),
      ]),
    ],
  );
  return paragraphs(
    prose(
      `${paint('bold', 'Track record')}: the ${horizon_days}-day forecasts of ${plural(days, 'day')}, ${from} to ${until}`,
      ...(verdicts.length > 0 ? verdicts : ['What followed them was not measured.']),
      record.is_chart && chartCaveat,
      breakouts !== null && `Of the breakout rule, ${breakoutRecord(breakouts)}.`,
    ),
    verdicts.length > 0 && table,
    prose(verdicts.length > 0 && 'WAPE is the errors as a share of the views: lower is better.', pending),
  );
}

export function simulationOutcome(simulation: Simulation): Outcome {
  const { model, predicted_tier, probabilities, features, sources } = simulation;
  const chances = probabilities.map((chance, index) => [`Tier ${index + 1}`, right(percent(chance)), bar(chance)]);
  const inputs = tierFeatures.map((name) => [name, features[name] ?? right('none'), sources[name]]);
  return {
    json: { ...simulation, predictions: [{ artist: null, tier: null, predicted_tier, probabilities }] },
    text: [
      wrap(
        `${paint('bold', `Tier ${predicted_tier}`)}, by ${model}. This model describes today's tier; it does not forecast.`,
      ),
      formatTable(['', 'Chance', ''], chances),
      formatTable(['Feature', 'Value', 'From'], inputs),
    ].join('\n\n'),
  };
}
