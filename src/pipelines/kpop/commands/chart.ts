import { Argument, type Command, InvalidArgumentError, Option } from 'commander';
import type { Context } from '../../../engine/context.ts';
import type { Value } from '../../../engine/engine.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { addExamples, type Outcome, type Perform } from '../../../terminal/command.ts';
import { day, integerIn } from '../../../terminal/parsers.ts';
import { sheetOption, writeSheet } from '../../../terminal/sheet.ts';
import { actTypes } from '../artists/act.ts';
import { resolveAct } from '../artists/display.ts';
import { kinds } from '../artists/kind.ts';
import { rankActs, rankVideos } from '../chart/chart.ts';
import { type ChartFilter, parseMonths, parsePeriod } from '../chart/filter.ts';
import { measurePeriod, openChartSource } from '../chart/source.ts';
import type { ActRow, Chart, SurgeRow, Surges, VideoRow } from '../chart/standings.ts';
import { findSurges } from '../chart/surges.ts';
import { describeActs, describeSurges, describeVideos } from './chart-output.ts';

interface Options extends Omit<ChartFilter, 'artists'> {
  period?: number;
  date?: string;
  artist?: string[];
  top?: number;
  out?: string;
  json?: boolean;
}

const printedRows = 25;

const parsedBy =
  (parse: (text: string) => number | undefined, advice: string) =>
  (text: string): number => {
    const value = parse(text);
    if (value === undefined) throw new InvalidArgumentError(advice);
    return value;
  };

export function define(command: Command, perform: Perform): void {
  command
    .addArgument(new Argument('[of]', 'what to list').choices(['acts', 'videos', 'surges']).default('acts'))
    .option(
      '--period <period>',
      'day, week, month (30 days) or days such as 14d (default: day)',
      parsedBy(parsePeriod, 'Give day, week, month, or days such as 14d.'),
    )
    .option('--date <day>', "the period's last day, in the lake's zone (default: the last complete day)", day)
    .option('--top <count>', `how many rows (default: ${printedRows}, and all with --json or --out)`, integerIn(1))
    .addOption(sheetOption())
    .optionsGroup('Filters:')
    .addOption(new Option('--type <type>', 'acts of one type').choices(actTypes))
    .option(
      '--debut-within <months>',
      'acts that made their debut this recently, such as 24m',
      parsedBy(parseMonths, 'Give months or years, such as 24m or 2y.'),
    )
    .option('--label <name>', 'acts of a label, or of the labels that it owns')
    .option('--artist <name...>', 'these acts alone, by any of their names')
    .addOption(new Option('--kind <kind>', 'videos of one kind').choices(kinds))
    .option('--with-members', "count members' solo videos for their group")
    .option('--fan-uploads', "count uploads that are known to be fans' too");
  addExamples(command, [
    'chart --root pipeline-demo',
    'chart --period week --type girl-group --root pipeline-demo',
    'chart videos --artist aespa BLACKPINK --kind mv --root pipeline-demo',
    'chart surges --root pipeline-demo',
  ]);
  perform<Options>(
    command,
    (context, options, [of]) => chart(options.json ? { ...context, language: 'en' } : context, options, of),
    () => ({ engine: 'duckdb' }),
  );
}

async function chart(context: Context, options: Options, of?: string): Promise<Outcome> {
  const { period: days = 1, date, artist = [], top, out, json } = options;
  const source = await openChartSource(context);
  if (!source.silver.state)
    throw new PipelineError(
      `There are no videos in ${context.store.locate('')} yet. Run \`pipeline run\` first, or give --root.`,
    );
  const filter = { ...options, artists: artist.map((name) => resolveAct(source.dictionary, name, source.artists)) };
  const period = await measurePeriod(context, source, of === 'surges' ? 1 : days, date);
  const layout = { language: context.language, top: top ?? printedRows, filter };

  async function answer<Answer extends Chart | Surges>(
    whole: Answer,
    describe: (answer: Answer, _: typeof layout) => string,
  ): Promise<Outcome> {
    const cut = { ...whole, rows: whole.rows.slice(0, top) };
    if (out) await saveSheet(context, out, cut);
    return { json: cut, text: describe(whole, layout) };
  }
  if (of === 'surges') return answer(await findSurges(context, period, filter), describeSurges);
  if (of !== 'videos') return answer(await rankActs(context, period, filter), describeActs);
  return answer(await rankVideos(context, period, filter, { top: json || out ? top : layout.top }), describeVideos);
}

const standing = ['views', 'previous_views', 'change', 'total_views', 'coverage', 'likes_per_view'] as const;
const place = ['rank', 'previous_rank', 'artist', 'name'] as const;
// prettier-ignore
const sheetColumns = {
  acts: [...place, ...standing, 'new_views', 'catalogue_views', 'catalogue_change', 'subscribers', 'top_video_id', 'top_video_title'],
  videos: [...place, 'video_id', 'title', 'kind', 'published_at', ...standing, 'likely_advertised', 'countries', 'first_in'],
  surges: ['artist', 'name', 'video_id', 'title', 'started', 'daily_views', 'usual_views', 'multiple', 'likes_per_view', 'total_views', 'likely_advertised'],
};

/** Each row names its period, so that sheets can be stacked. */
async function saveSheet(
  context: Context,
  path: string,
  { of, from, to, timezone, rows }: Chart | Surges,
): Promise<void> {
  const columns = [...sheetColumns[of], 'from', 'to', 'timezone'];
  const flat = (row: ActRow | VideoRow | SurgeRow): Record<string, Value | undefined> => ({
    ...row,
    ...('top_video' in row && { top_video_id: row.top_video?.video_id, top_video_title: row.top_video?.title }),
    ...('first_in' in row && { first_in: row.first_in.join(' ') }),
    ...{ from, to, timezone },
  });
  await writeSheet(context, path, {
    name: of,
    columns,
    times: { from: 'date', to: 'date', started: 'date', published_at: 'timestamp' },
    rows: rows.map(flat).map((row) => columns.map((column) => row[column])),
  });
}
