import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { addExamples, type Outcome, type Perform } from '../../../terminal/command.ts';
import { assignments, day, integerIn, wholeDays } from '../../../terminal/parsers.ts';
import { sheetOption, writeSheet } from '../../../terminal/sheet.ts';
import { displayName, loadNames } from '../artists/display.ts';
import { trackRecord } from '../forecast/track-record.ts';
import { byTopFiveChance } from '../forecast/words.ts';
import { tierFeatures } from '../tiers/features.ts';
import { checkSettings, simulateTier } from '../tiers/simulate.ts';
import { type Forecast, loadPredictions } from '../train/predict.ts';
import {
  describeForecast,
  describeSimulation,
  describeTrackRecord,
  describeVideos,
  forecastJson,
  type Printing,
} from './predict-output.ts';

interface PredictFlags {
  out?: string;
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
    .option('--top <count>', `how many to list (default: ${shownByDefault}, or all with --json or --out)`, integerIn(1))
    .option('--videos', 'list videos instead of acts')
    .option('--as-of <day>', 'use only what was fetched by this day', day)
    .option('--horizon <days>', "how far ahead (default: the trained model's, or 7d); any other is untested", horizon)
    .addOption(sheetOption().conflicts(['score', 'set']))
    .addOption(score.conflicts('videos'))
    .addOption(set.argParser(setting).conflicts(['videos', 'score', 'asOf', 'horizon']));
  addExamples(command, [
    'predict --root pipeline-demo',
    'predict --videos --top 10 --root pipeline-demo',
    'predict --out forecast.xlsx --root pipeline-demo',
    'predict --score --root pipeline-demo',
    'predict --set total_engagement=5000000 --set total_videos=20 --root pipeline-demo',
  ]);
  perform<PredictFlags>(command, async (context, options) => {
    if (options.set) return simulationOutcome(context, options.set);
    if (!options.score) return forecastOutcome(context, options);
    const record = await trackRecord(context, { asOf: options.asOf, horizon: options.horizon });
    return { json: record, text: describeTrackRecord(record, printingOf(context, options)) };
  });
}

function printingOf({ language }: Context, { top = shownByDefault, verbose = false }: PredictFlags): Printing {
  return { language, top, verbose };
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

export async function forecastOutcome(context: Context, options: PredictFlags): Promise<Outcome> {
  const { top, asOf, horizon, json, out } = options;
  const printing = printingOf(context, options);
  const videos = options.videos ? (top ?? (json || out ? Infinity : printing.top)) : undefined;
  const forecast = await loadPredictions(json ? { ...context, language: 'en' } : context, { asOf, horizon, videos });
  if (!forecast) {
    throw new PipelineError(
      `There is no forecast in ${context.store.locate('')} ${asOf ? `as of ${asOf}` : 'yet'}: it needs view counts from two days. ${asOf ? 'Give a later --as-of.' : '`pipeline run --refresh` on a later day fetches them again.'}`,
    );
  }
  if (out) await writeForecast(context, out, forecast, top);
  return { json: forecastJson(forecast, top), text: (videos ? describeVideos : describeForecast)(forecast, printing) };
}

const rangeColumns = ['expected_views', 'low', 'high', 'views_last_7d'] as const;
const videoColumns = [
  'video_id',
  'title',
  'artist',
  'name',
  'kind',
  'published_on',
  'view_count',
  ...rangeColumns,
] as const;
const actColumns = [
  'artist',
  'name',
  ...rangeColumns,
  'top_five_chance',
  'comeback_due',
  'breakout',
  'tier',
  'predicted_tier',
  'not_measured',
] as const;

/** In the order of the printed table, with the acts that are not measured last. */
async function writeForecast(
  context: Context,
  path: string,
  forecast: Forecast,
  top: number | undefined,
): Promise<void> {
  const { from, until, videos, predictions } = forecast;
  const rows = videos
    ? videos.map((video) => videoColumns.map((column) => video[column]))
    : predictions.toSorted(byTopFiveChance).map((act) => actColumns.map((column) => act[column]));
  await writeSheet(context, path, {
    name: 'forecast',
    columns: [...(videos ? videoColumns : actColumns), 'from', 'until'],
    rows: rows.slice(0, top).map((row) => [...row, from, until]),
    times: { from: 'date', until: 'date', ...(videos && { published_on: 'date' }) },
  });
}

async function simulationOutcome(context: Context, settings: Record<string, number>): Promise<Outcome> {
  const simulation = await simulateTier(context, settings);
  const { predicted_tier, probabilities } = simulation;
  const dictionary = await loadNames(context);
  const nameOf = (artist: string): string => displayName(dictionary, artist, context.language);
  return {
    json: { ...simulation, predictions: [{ artist: null, tier: null, predicted_tier, probabilities }] },
    text: describeSimulation(simulation, nameOf, context.language),
  };
}
