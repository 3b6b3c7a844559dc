import { type Command, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import type { InputOptions } from '../../input/spec.ts';
import { parseAddress } from '../../postgres/address.ts';
import { usageError } from '../../runtime/errors.ts';
import { addDays } from '../../runtime/time.ts';
import { refuseFutureDay } from '../../steps/future-day.ts';
import { addCommonOptions, addExamples, type Outcome, type Perform } from '../../terminal/command.ts';
import { addInputOptions } from '../../terminal/input-options.ts';
import { day, integerIn } from '../../terminal/parsers.ts';
import { findParts, finishAndFind, type Found, type Search } from './find.ts';
import { describeFound, describeRun } from './print.ts';
import { type PartsOptions, type PartsReport, runParts } from './run.ts';
import { steps, summaryStep } from './steps.ts';
import { rawFolder } from './tables.ts';

/** Fixed, so that the examples in --help can name it. */
const demoDay = '2026-02-16';
const demoSearch = { text: '오일 필터', car: '아반떼 AD', limit: 5 };

/** Builds five days from made-up listings, and gives the last one's report and a search in it. */
async function buildDemoDays(context: Context): Promise<{ report: PartsReport; example: Found }> {
  const { demoListings } = await import('./demo.ts');
  // The generated rejects are there on purpose, and the report counts them.
  const quiet = { ...context, log: { ...context.log, warn: context.log.debug } };
  async function buildDay(dt: string): Promise<PartsReport> {
    for (const [path, csv] of demoListings(dt, 3000)) await context.store.replace(`${rawFolder}/${path}`, csv);
    return runParts(quiet, { dt, input: {} });
  }
  for (const daysBefore of [4, 3, 2, 1]) await buildDay(addDays(demoDay, -daysBefore));
  const report = await buildDay(demoDay);
  return { report, example: await findParts(context, demoSearch) };
}

interface Options extends InputOptions {
  dt?: string;
  from?: string;
  step?: string;
  carTypes?: string;
  loadUrl?: string;
}

const findExample = `parts find "${demoSearch.text}" --car "${demoSearch.car}" --root pipeline-demo`;
const carTypesOption = ['--car-types <file>', 'more cars for the catalogue, one a line'] as const;

export function define(command: Command, perform: Perform): void {
  command
    .option('--dt <day>', 'the day to build, as YYYY-MM-DD (required)', day)
    .option('--from <dir>', `the folder that holds a folder for each shop (default: ${rawFolder} in the lake)`)
    .addOption(new Option('--step <name>', 'run only this step').choices(steps))
    .option(...carTypesOption)
    .option('--load-url <url>', "also replace the day in this PostgreSQL database's parts_master");
  addInputOptions(command);
  addExamples(command, [
    'demo parts',
    findExample,
    `parts --dt ${demoDay} --step name_price_summary --root pipeline-demo`,
  ]);
  perform<Options>(command, async (context, options) => {
    const report = await runParts(context, runOptionsOf(context, options));
    return { json: report, text: describeRun(context, report) };
  });

  const find = command
    .command('find')
    .description('Print the price ranges of parts, by name')
    .argument('<words...>', 'words of the name, in any order')
    .option('--car <name>', 'only for this car, in any spelling')
    .option('--dt <day>', 'the day of the prices (default: the latest)', day)
    .option('--limit <count>', 'how many rows to print', integerIn(1), 30)
    .option(...carTypesOption);
  addCommonOptions(find);
  addExamples(find, [findExample]);
  perform<Omit<Search, 'text'>>(find, async (context, options, words) => {
    const text = words.join(' ');
    const found = await finishAndFind(context, { ...options, text });
    return { json: found, text: describeFound(found, text) };
  });
}

function runOptionsOf({ env, now }: Context, options: Options): PartsOptions {
  const { dt, from, step, carTypes, loadUrl } = options;
  if (dt === undefined) throw usageError('Name the day with --dt YYYY-MM-DD. See --help.');
  refuseFutureDay('--dt', dt, now());
  if (loadUrl !== undefined && step !== undefined && step !== summaryStep) {
    throw usageError(
      `--load-url loads the summary, which ${step} does not make. Use --step ${summaryStep}, or no --step.`,
    );
  }
  const database = loadUrl === undefined ? undefined : parseAddress(loadUrl, {}, env);
  return { dt, from, step, carTypes, database, input: options };
}

export async function runDemo(context: Context): Promise<Outcome> {
  const { report, example } = await buildDemoDays(context);
  return { json: report, text: `${describeRun(context, report)}\n\n${describeFound(example, demoSearch.text)}` };
}
