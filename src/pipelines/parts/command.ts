import { type Command, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import { locateFiles } from '../../input/locate.ts';
import type { InputOptions } from '../../input/spec.ts';
import { parseAddress } from '../../postgres/address.ts';
import { messageOf, usageError } from '../../runtime/errors.ts';
import { addDays } from '../../runtime/time.ts';
import { refuseFutureDay } from '../../steps/future-day.ts';
import { addCommonOptions, addExamples, type Outcome, type Perform } from '../../terminal/command.ts';
import { addInputOptions } from '../../terminal/input-options.ts';
import { day, integerIn } from '../../terminal/parsers.ts';
import { demoListings, demoQuote } from './demo.ts';
import { findParts, type Search } from './find.ts';
import { finishInterrupted } from './journal.ts';
import { describeFound, describeQuote, describeRun } from './print.ts';
import { type CheckOptions, checkQuote } from './quote/check.ts';
import { readQuote } from './quote/read.ts';
import { type PartsOptions, type PartsReport, runParts } from './run.ts';
import { steps, summaryStep } from './steps.ts';
import { rawFolder } from './tables.ts';

/** Fixed, so that the examples in --help can name it. */
const demoDay = '2026-02-16';

interface Options extends InputOptions {
  dt?: string;
  from?: string;
  step?: string;
  carTypes?: string;
  loadUrl?: string;
}

const findExample = 'parts find "오일 필터" --car "아반떼 AD" --root pipeline-demo';
const checkExample = `parts check pipeline-demo/${demoQuote.key} --car "${demoQuote.car}" --root pipeline-demo`;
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
    checkExample,
    findExample,
    `parts --dt ${demoDay} --step name_price_summary --root pipeline-demo`,
  ]);
  perform<Options>(command, async (context, options) => {
    const report = await runParts(context, runOptionsOf(context, options));
    return { json: report, text: describeRun(context, report) };
  });

  const find = command
    .command('find')
    .description('Print the price ranges of parts, by name or number')
    .argument('<words...>', 'words of the name, in any order, or a part number')
    .option('--car <name>', 'only for this car, in any spelling')
    .option('--dt <day>', 'the day of the prices (default: the latest)', day)
    .option('--limit <count>', 'how many rows to print', integerIn(1), 30)
    .option(...carTypesOption);
  addCommonOptions(find);
  addExamples(find, [findExample]);
  perform<Omit<Search, 'text'>>(find, async (context, options, words) => {
    const text = words.join(' ');
    await finishIfAble(context);
    const found = await findParts(context, { ...options, text });
    return { json: found, text: describeFound(found, text) };
  });

  const check = command
    .command('check')
    .description("Check a garage's quote against the shops' prices")
    .argument('<quote>', 'a CSV or xlsx file with 품명, 품번, 수량, 단가 and 금액, or -')
    .option('--car <name>', 'the car, in any spelling (required)')
    .option('--dt <day>', 'use the latest prices up to this day (default: the latest)', day)
    .option(...carTypesOption);
  addInputOptions(check);
  addCommonOptions(check);
  addExamples(check, ['demo parts', checkExample]);
  perform<Partial<CheckOptions> & InputOptions>(check, async (context, { car, ...options }, [path]) => {
    if (!car?.trim()) throw usageError('Name the car, as in --car "아반떼 AD".');
    await finishIfAble(context);
    return answerCheck(context, path!, { ...options, car });
  });
}

/** Finishes any interrupted run. If that fails, as for someone who may only read, a look-up still answers. */
function finishIfAble(context: Context): Promise<void> {
  return finishInterrupted(context).catch((error: unknown) => context.log.warn(messageOf(error)));
}

async function answerCheck(outer: Context, path: string, options: CheckOptions & InputOptions): Promise<Outcome> {
  const context = { ...outer, engine: outer.local };
  const [file, ...more] = await locateFiles(context, [path]);
  if (more.length > 0) throw usageError(`${path} holds ${more.length + 1} files. Name one quote.`);
  const checked = await checkQuote(context, await readQuote(context, file!, options), options);
  return { json: checked, text: describeQuote(checked) };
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

/** Builds five days from made-up listings, and checks a made-up quote against the last. */
export async function runDemo(context: Context): Promise<Outcome> {
  const { store } = context;
  // The generated rejects are there on purpose, and the report counts them.
  const quiet = { ...context, log: { ...context.log, warn: context.log.debug } };
  async function buildDay(dt: string): Promise<PartsReport> {
    for (const [path, csv] of demoListings(dt, 3000)) await store.replace(`${rawFolder}/${path}`, csv);
    return runParts(quiet, { dt, input: {} });
  }
  for (const daysBefore of [4, 3, 2, 1]) await buildDay(addDays(demoDay, -daysBefore));
  const report = await buildDay(demoDay);
  await store.replace(demoQuote.key, demoQuote.csv);
  const { json, text } = await answerCheck(context, store.locate(demoQuote.key), { car: demoQuote.car });
  return { json: { ...report, check: json }, text: `${describeRun(context, report)}\n\n${text}` };
}
