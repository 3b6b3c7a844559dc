import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { addExamples, type Outcome, type Perform } from '../../../terminal/command.ts';
import { assignments, day, integerIn, wholeDays } from '../../../terminal/parsers.ts';
import { trackRecord } from '../forecast/track-record.ts';
import { tierFeatures } from '../tiers/features.ts';
import { checkSettings, simulateTier } from '../tiers/simulate.ts';
import { loadPredictions } from '../train/predict.ts';
import {
  describeForecast,
  describeTrackRecord,
  describeVideos,
  forecastJson,
  simulationOutcome,
} from './predict-output.ts';

interface Options {
  set?: Record<string, number>;
  top?: number;
  videos?: boolean;
  score?: boolean;
  asOf?: string;
  horizon?: number;
  json?: boolean;
  verbose?: boolean;
}

const shownByDefault = 20;
const maxHorizonDays = 3650;

export function define(command: Command, perform: Perform): void {
  const score = new Option('--score', 'compare the forecasts that `run` stored with what then happened');
  const set = new Option(
    '--set <feature=value>',
    `simulate today's tier of an imagined artist (repeatable): ${tierFeatures.join(', ')}`,
  );
  command
    .option('--top <count>', `how many to list (default: ${shownByDefault}, or all with --json)`, integerIn(1))
    .option('--videos', 'list videos instead of acts')
    .option('--as-of <day>', 'use only what was fetched by this day', day)
    .option('--horizon <days>', "how far ahead (default: the trained model's, or 7d); any other is untested", horizon)
    .addOption(score.conflicts('videos'))
    .addOption(set.argParser(setting).conflicts(['videos', 'score', 'asOf', 'horizon']));
  addExamples(command, [
    'predict --root pipeline-demo',
    'predict --videos --top 10 --root pipeline-demo',
    'predict --score --root pipeline-demo',
    'predict --set total_engagement=5000000 --set total_videos=20 --root pipeline-demo',
  ]);
  perform<Options>(command, async (context, options) => {
    if (options.set) return simulationOutcome(await simulateTier(context, options.set));
    if (!options.score) return forecastOutcome(context, options);
    const record = await trackRecord(context, options);
    return { json: record, text: describeTrackRecord(record) };
  });
}

function horizon(text: string): number {
  const days = wholeDays(text);
  if (days > maxHorizonDays) throw new InvalidArgumentError(`Give at most ${maxHorizonDays} days.`);
  return days;
}

function setting(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const [name, typed] = Object.entries(assignments(text))[0]!;
  const digits = typed.trim().replace(/(?<=\d),(?=\d{3}(\D|$))/g, '');
  if (digits === '' || !Number.isFinite(Number(digits))) throw new InvalidArgumentError(`Give ${name} a number.`);
  return { ...earlier, ...checkSettings({ [name]: Number(digits) }) };
}

export async function forecastOutcome(context: Context, options: Options): Promise<Outcome> {
  const { top, asOf, horizon, verbose } = options;
  const shown = top ?? shownByDefault;
  const videos = options.videos ? (top ?? (options.json ? Infinity : shown)) : undefined;
  const forecast = await loadPredictions(context, { asOf, horizon, videos });
  if (!forecast) {
    throw new PipelineError(
      `There is no forecast in ${context.store.locate('')} ${asOf ? `as of ${asOf}` : 'yet'}: it needs view counts from two days. ${asOf ? 'Give a later --as-of.' : '`pipeline run --refresh` on a later day fetches them again.'}`,
    );
  }
  return {
    json: forecastJson(forecast, top),
    text: options.videos ? describeVideos(forecast) : describeForecast(forecast, shown, verbose),
  };
}
