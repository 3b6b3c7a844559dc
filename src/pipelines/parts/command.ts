import { type Command, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import type { InputOptions } from '../../input/spec.ts';
import { refuseFutureDay } from '../../steps/future-day.ts';
import { findParts, type Found, type Search } from './find.ts';
import { finishInterrupted } from './finish.ts';
import { type PartsReport, runParts, steps, summaryStep } from './run.ts';
import { partsFolder } from './tables.ts';
import { parseAddress } from '../../postgres/address.ts';
import { messageOf, usageError } from '../../runtime/errors.ts';
import { addDays } from '../../runtime/time.ts';
import { addCommonOptions } from '../../terminal/common-options.ts';
import { addExamples } from '../../terminal/examples.ts';
import { formatNumber, formatTable, plural, printable, right } from '../../terminal/format.ts';
import { rejectsHint } from '../../terminal/hints.ts';
import { addInputOptions } from '../../terminal/input-options.ts';
import { day, integerIn } from '../../terminal/parsers.ts';
import type { Outcome, Perform } from '../../terminal/command.ts';

interface Options extends InputOptions {
  dt?: string;
  from?: string;
  step?: string;
  carTypes?: string;
  loadUrl?: string;
}

/** Fixed, so that the examples can name it. */
const demoDay = '2026-02-16';
const carTypesOption = ['--car-types <file>', 'more cars for the catalogue, one a line'] as const;

export function define(command: Command, perform: Perform): void {
  command
    .option('--dt <day>', 'the day to build, as YYYY-MM-DD (required)', day)
    .option('--from <dir>', `the folder that holds a folder for each shop (default: ${partsFolder}/raw in the lake)`)
    .addOption(new Option('--step <name>', 'run only this step').choices(steps))
    .option(...carTypesOption)
    .option('--load-url <url>', "also replace the day in this PostgreSQL database's parts_master");
  addInputOptions(command);
  addExamples(command, [
    'demo parts',
    'parts find "오일 필터" --car "아반떼 AD" --root pipeline-demo',
    `parts --dt ${demoDay} --step name_price_summary --root pipeline-demo`,
  ]);
  perform<Options>(command, async (context, options) => {
    if (options.dt !== undefined) refuseFutureDay('--dt', options.dt, context.now());
    return build(context, options);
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
  addExamples(find, ['parts find "오일 필터" --car "아반떼 AD" --root pipeline-demo']);
  perform<Omit<Search, 'text'>>(find, async (context, options, words) => {
    // Someone who may only read the lake still gets an answer.
    await finishInterrupted(context).catch((error: unknown) => context.log.warn(messageOf(error)));
    const found = await findParts(context, { ...options, text: words.join(' ') });
    return { json: found, text: describeFound(found, words.join(' ')) };
  });
}

async function build(context: Context, options: Options): Promise<Outcome> {
  const { dt, from, step, carTypes, loadUrl } = options;
  if (dt === undefined) throw usageError('Name the day with --dt YYYY-MM-DD. See --help.');
  if (loadUrl !== undefined && step !== undefined && step !== summaryStep) {
    throw usageError(
      `--load-url loads the summary, which ${step} does not make. Use --step ${summaryStep}, or no --step.`,
    );
  }
  const database = loadUrl === undefined ? undefined : parseAddress(loadUrl, {}, context.env);
  const report = await runParts(context, { dt, from, step, carTypes, database, input: options });
  return { json: report, text: describeRun(context, report) };
}

function describeRun(context: Context, { dt, sources, normalized, mart, loaded_rows, files }: PartsReport): string {
  const shopTable = formatTable(
    ['shop', 'files', 'rows', 'duplicates', 'rejects', 'kept', 'no price', 'part × car'],
    sources.map((it) => [
      it.source,
      it.files,
      it.rows_in,
      it.duplicates,
      it.rejects,
      it.rows_kept,
      it.without_price,
      it.rows_out,
    ]),
  );
  const methods = Object.entries(normalized?.methods ?? {}).sort(([, a], [, b]) => b - a);
  const unknown = normalized?.unknown.map(({ spelling, rows }) => [printable(spelling, 50), rows]) ?? [];
  return [
    `Parts for ${dt}`,
    sources.length > 0 && shopTable,
    sources.some(({ rejects }) => rejects > 0) && rejectsHint(context),
    normalized &&
      `Matched ${plural(normalized.spellings, 'car spelling')} in ${plural(normalized.rows, 'row')}: ` +
        methods.map(([method, rows]) => `${method} ${formatNumber(rows)}`).join(', '),
    unknown.length > 0 && formatTable(['commonest unknown spellings (see --car-types)', 'rows'], unknown),
    mart &&
      `The mart has ${plural(mart.summary_rows, 'price range')} and ${plural(mart.canonical_name_rows, 'canonical name')}.`,
    [
      'Wrote',
      ...files,
      ...(loaded_rows === undefined ? [] : [`parts_master in PostgreSQL: ${plural(loaded_rows, 'row')}`]),
    ].join('\n  '),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function describeFound({ dt, car_type, total, rows }: Found, text: string): string {
  const scope = `"${printable(text)}"${car_type ? ` for ${printable(car_type)}` : ''} on ${dt}`;
  if (total === 0) return `No part is named like ${scope}.`;
  const won = (price: number | null): ReturnType<typeof right> =>
    right(price === null ? '-' : `${formatNumber(price)}원`);
  const table = formatTable(
    ['part', 'car', 'lowest', 'highest'],
    rows.map((row) => [row.part_official_name, row.car_type, won(row.min_price), won(row.max_price)]),
  );
  const more =
    total > rows.length ? `\n… and ${formatNumber(total - rows.length)} more; raise --limit to see them.` : '';
  return `Prices of ${scope}\n${table}${more}`;
}

export async function runDemo(context: Context): Promise<Outcome> {
  const { demoListings } = await import('./demo.ts');
  async function buildDay(dt: string): Promise<Outcome> {
    for (const [path, csv] of demoListings(dt, 3000)) await context.store.replace(`${partsFolder}/raw/${path}`, csv);
    // The generated rejects are there on purpose, and the report counts them.
    return build({ ...context, log: { ...context.log, warn: context.log.debug } }, { dt });
  }
  for (const daysBefore of [4, 3, 2, 1]) await buildDay(addDays(demoDay, -daysBefore));
  const { json, text } = await buildDay(demoDay);
  const example = await findParts(context, { text: '오일 필터', car: '아반떼 AD', limit: 5 });
  return { json, text: `${text}\n\n${describeFound(example, '오일 필터')}` };
}
