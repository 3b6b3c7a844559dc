import { type Command, InvalidArgumentError } from 'commander';
import type { Context } from '../../engine/context.ts';
import { tierFeatures } from '../../pipelines/kpop/train/features.ts';
import { type Forecast, loadPredictions, type Prediction } from '../../pipelines/kpop/train/predict.ts';
import { checkSettings, loadTierModel, simulate } from '../../pipelines/kpop/train/simulate.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { addExamples } from '../examples.ts';
import { bar, formatTable, paint, percent, plural, right } from '../format.ts';
import { assignments, integerIn } from '../parsers.ts';
import { type Outcome, perform } from '../perform.ts';

interface Options {
  set?: Record<string, number>;
  top?: number;
}

const shownByDefault = 20;

export function define(command: Command): void {
  command
    .option('--top <count>', `how many artists to list (default: ${shownByDefault}, or all with --json)`, integerIn(1))
    .option(
      '--set <feature=value>',
      `simulate today's tier of an imagined artist (repeatable): ${tierFeatures.join(', ')}`,
      setting,
    );
  addExamples(command, [
    'predict --root pipeline-demo',
    'predict --set total_engagement=5000000 --set total_videos=20 --root pipeline-demo',
  ]);
  perform<Options>(command, (context, { set, top }) =>
    set ? runSimulation(context, set) : forecastOutcome(context, top),
  );
}

function setting(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const [name, typed] = Object.entries(assignments(text))[0]!;
  const digits = typed.trim().replace(/(?<=\d),(?=\d{3}(\D|$))/g, '');
  if (digits === '' || !Number.isFinite(Number(digits))) throw new InvalidArgumentError(`Give ${name} a number.`);
  return { ...earlier, ...checkSettings({ [name]: Number(digits) }) };
}

export async function forecastOutcome(context: Context, top: number | undefined): Promise<Outcome> {
  const forecast = await loadPredictions(context);
  if (!forecast) {
    throw new PipelineError(
      `There is no forecast in ${context.store.locate('')} yet. \`pipeline train\` makes one, or says how many more days it needs.`,
    );
  }
  const { as_of, report, predictions } = forecast;
  const { selected: model, horizon_days, run_id, verdict } = report;
  return {
    json: { as_of, horizon_days, model, run_id, verdict, predictions: predictions.slice(0, top) },
    text: describePredictions(forecast, top ?? shownByDefault),
  };
}

function describePredictions({ as_of, report, predictions }: Forecast, top: number): string {
  const breakouts = predictions.filter(({ breakout }) => breakout);
  const others = predictions.filter(({ breakout }) => !breakout);
  const unlisted = others.length - top;
  const age = report.as_of === as_of ? '' : `, trained on data up to ${report.as_of}`;
  return [
    `Forecast for the ${plural(report.horizon_days, 'day')} after ${as_of}, by ${report.selected}${age}.`,
    `"Now" is the tier by all engagement so far; "Next" is the tier by what is gained in that time.`,
    '',
    paint('bold', 'Breakouts: now in Tier 3 or 4, forecast higher'),
    breakouts.length > 0 ? tableOf(breakouts) : 'None.',
    '',
    paint('bold', 'The others, by their chance of Tier 1'),
    tableOf(others.slice(0, top)) + (unlisted > 0 ? `\n… and ${unlisted} more; --top ${others.length} lists all.` : ''),
    '',
    report.verdict,
  ].join('\n');
}

function tableOf(predictions: readonly Prediction[]): string {
  return formatTable(
    ['Artist', 'Tier 1', '', 'Now', 'Next', 'Main reasons (+ raises the chance, − lowers it)'],
    predictions.map(({ artist, probabilities: [chance = 0], tier, predicted_tier, reasons }) => [
      artist,
      right(percent(chance)),
      bar(chance, 10),
      tier,
      predicted_tier,
      reasons
        .slice(0, 2)
        .map(({ text, effect }) => `${effect > 0 ? '+ ' : effect < 0 ? '− ' : ''}${text}`)
        .join('  '),
    ]),
  );
}

async function runSimulation(context: Context, set: Record<string, number>): Promise<Outcome> {
  const saved = await loadTierModel(context.store);
  if (!saved)
    throw new PipelineError(`There is no tier model in ${context.store.locate('')} yet. Run \`pipeline train\`.`);
  const simulation = simulate(saved, set);
  const { model, predicted_tier, probabilities, features, sources, unused } = simulation;
  if (unused.length > 0)
    context.log.warn(`${model} does not read ${unused.join(' or ')}; \`train --models RandomForest\` reads all eight.`);
  const chances = probabilities.map((chance, index) => [`Tier ${index + 1}`, right(percent(chance)), bar(chance)]);
  const inputs = tierFeatures.map((name) => [name, features[name] ?? right('none'), sources[name]]);
  return {
    json: { ...simulation, predictions: [{ artist: null, tier: null, predicted_tier, probabilities }] },
    text: [
      `${paint('bold', `Tier ${predicted_tier}`)}, by ${model}. This model describes today's tier; it does not forecast.`,
      formatTable(['', 'Chance', ''], chances),
      formatTable(['Feature', 'Value', 'From'], inputs),
    ].join('\n\n'),
  };
}
