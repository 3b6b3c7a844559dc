import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import type { InputOptions } from '../../input/spec.ts';
import { openTable } from '../../lake/snapshot.ts';
import { PipelineError, usageError } from '../../runtime/errors.ts';
import { canonicalZone } from '../../runtime/time-zone.ts';
import { hourMs, minuteMs } from '../../runtime/time.ts';
import { addCommonOptions, addExamples, type Outcome, type Perform } from '../../terminal/command.ts';
import { addInputOptions } from '../../terminal/input-options.ts';
import { addKafkaOptions, type KafkaOptions, streamSource } from '../../terminal/kafka-options.ts';
import { duration, integerIn } from '../../terminal/parsers.ts';
import { writeDemoFile } from './demo.ts';
import { gbfsFeed, seoulFeed } from './feeds.ts';
import { importFiles, instantOfFlag } from './files.ts';
import { pollIntoLake } from './poll.ts';
import { describeDispatch, describePolled, describePublished, describeRebuilt, describeStored } from './print.ts';
import { rebuild } from './recount.ts';
import { type Settings, settingsOf } from './settings.ts';
import { bicycleTable } from './tables.ts';

interface Options extends InputOptions, KafkaOptions {
  from?: string[];
  at?: string;
  maxGap?: number;
  timezone?: string;
  poll?: boolean;
  gbfs?: string;
  interval: number;
  publish?: boolean;
  rebuild?: boolean;
}

function timeZone(text: string): string {
  const zone = canonicalZone(text);
  if (zone === undefined) throw new InvalidArgumentError('Give an IANA name, such as America/New_York.');
  return zone;
}

const dispatchExample = 'bicycle dispatch --root pipeline-demo';

export function define(command: Command, perform: Perform): void {
  const options = [
    new Option('--from <paths...>', 'files, folders, globs, s3:// URLs or -').conflicts(['brokers', 'poll', 'publish']),
    new Option('--at <time>', "the time of rows that have none (default: the time in the file's name)").conflicts([
      'brokers',
      'poll',
    ]),
    new Option(
      '--max-gap <duration>',
      "a station unseen for longer starts again from a baseline (default: the lake's, else 10m)",
    ).argParser(duration),
    new Option('--timezone <zone>', "the city's time zone (default: the lake's, else Asia/Seoul)").argParser(timeZone),
    new Option('--poll', 'read the Seoul API (SEOUL_API_KEY, SEOUL_API_URL) or --gbfs; with --once, one time'),
    new Option('--gbfs <url>', 'poll this GBFS feed: its gbfs.json or station_status.json').conflicts('from'),
    new Option('--interval <duration>', 'between polls').argParser(duration).default(minuteMs, '60s'),
    new Option('--publish', 'send the polls to --topic instead of the lake'),
    new Option('--rebuild', 'count the stored snapshots and hours again').conflicts(['from', 'poll', 'brokers']),
  ];
  for (const option of options) command.addOption(option);
  addInputOptions(command);
  addKafkaOptions(command, { topic: 'apis.seouldata.rt-bicycle', group: 'rt_bicycle_rent' });
  addExamples(command, [
    'demo bicycle',
    'bicycle --from pipeline-demo/data/bicycle/demo/polls.ndjson --max-gap 15m',
    dispatchExample,
    'bicycle --poll --interval 60s',
    'bicycle --poll --publish --brokers localhost:9092',
    'bicycle --brokers localhost:9092 --once',
  ]);
  perform<Options>(command, async (context, options) => {
    const settings = { timeZone: options.timezone, maxGapMs: options.maxGap };
    if (options.from)
      return describeStored(context, await importFiles(context, options.from, { ...options, ...settings }));
    if (options.poll) return fromFeed(context, options, settings);
    if (options.publish) throw usageError('--publish sends what --poll reads. Give both.');
    if (options.gbfs !== undefined) throw usageError('--gbfs names the feed that --poll reads. Give both.');
    if (options.rebuild) return describeRebuilt(await rebuild(context, settings));
    return fromKafka(context, options, settings);
  });

  const subcommand = command
    .command('dispatch')
    .description('List the stations that are empty or about to be, and the nearest with bikes to spare')
    .option('--at <time>', "use only snapshots up to this time, on the city's clock (default: all)")
    .option('--top <count>', 'how many stations to list', integerIn(1), 10);
  addCommonOptions(subcommand);
  addExamples(subcommand, ['demo bicycle', dispatchExample]);
  perform(subcommand, answerDispatch);
}

async function answerDispatch(context: Context, { at, top }: { at?: string; top: number }): Promise<Outcome> {
  const { timeZone } = settingsOf(await openTable(context.store, bicycleTable));
  const { dispatch } = await import('./dispatch/dispatch.ts');
  const answer = await dispatch(
    context,
    top,
    at === undefined ? undefined : instantOfFlag(at, timeZone, context.now()),
  );
  if (answer) return { json: answer, text: describeDispatch(answer, top) };
  throw new PipelineError(
    `This lake has no count of bikes${at === undefined ? '' : ` up to ${at}`}. Import snapshots with \`pipeline bicycle --from PATH\`.`,
  );
}

export async function runDemo(context: Context): Promise<Outcome> {
  const stored = await describeStored(context, await importFiles(context, [await writeDemoFile(context)], {}));
  const { json, text } = await answerDispatch(context, { top: 5 });
  return { json: { ...stored.json, dispatch: json }, text: `${stored.text}\n\n${text}` };
}

async function fromKafka(context: Context, options: Options, settings: Partial<Settings>): Promise<Outcome> {
  const source = streamSource(options, context.env);
  if (!source) throw usageError('Give --from PATH to read files, --brokers HOST:PORT to read Kafka, or --poll.');
  // From here on a signal is a request to stop, even while the client is still loading.
  context.stopSignal();
  const { streamSnapshots } = await import('./kafka.ts');
  return describeStored(context, await streamSnapshots(context, source, { ...options, ...settings }));
}

async function fromFeed(context: Context, options: Options, settings: Partial<Settings>): Promise<Outcome> {
  const { interval: intervalMs, gbfs, once = false } = options;
  if (intervalMs > 24 * hourMs) throw usageError('--interval must be 24h or less.');
  const polling = { feed: gbfs === undefined ? seoulFeed(context.env) : gbfsFeed(context, gbfs), intervalMs, once };
  if (!options.publish) {
    if (options.brokers) throw usageError('--poll writes to the lake. Add --publish to send to --brokers instead.');
    return describePolled(context, await pollIntoLake(context, polling, settings));
  }
  const source = streamSource(options, context.env);
  if (!source) throw usageError('--publish needs --brokers HOST:PORT.');
  context.stopSignal();
  const { pollIntoKafka } = await import('./kafka.ts');
  return describePublished(await pollIntoKafka(context, polling, source, settings.timeZone), source.topic);
}
