import { type Command, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import { locateFiles } from '../../input/locate.ts';
import { readInput } from '../../input/read.ts';
import type { InputOptions } from '../../input/spec.ts';
import { demoSnapshots } from '../../pipelines/bicycle/demo.ts';
import { pollIntoLake } from '../../pipelines/bicycle/poll.ts';
import { stationsIn } from '../../pipelines/bicycle/report.ts';
import { seoulApiFrom } from '../../pipelines/bicycle/seoul-api.ts';
import { seoulClock, seoulOffsetMinutes } from '../../pipelines/bicycle/seoul-time.ts';
import { snapshotSpec } from '../../pipelines/bicycle/spec.ts';
import { type Stored, storeSnapshots } from '../../pipelines/bicycle/store.ts';
import { usageError } from '../../runtime/errors.ts';
import { dayMs, hourMs, minuteMs } from '../../runtime/time.ts';
import { addExamples } from '../examples.ts';
import { formatNumber, formatTable, plural, printable } from '../format.ts';
import { addInputOptions, instantFlag } from '../input-options.ts';
import { addKafkaOptions, type KafkaOptions, streamSource } from '../kafka-options.ts';
import { duration } from '../parsers.ts';
import { type Outcome, perform } from '../perform.ts';
import { describeTally } from '../tally.ts';

interface FileOptions extends InputOptions {
  at?: number;
  maxGap: number;
}

interface Options extends FileOptions, KafkaOptions {
  from?: string[];
  poll?: boolean;
  interval: number;
  publish?: boolean;
}

const defaultMaxGapMs = 10 * minuteMs;
const stationsShown = 10;

export function define(command: Command): void {
  const options = [
    new Option('--from <paths...>', 'files, folders, globs, s3:// URLs or -').conflicts(['brokers', 'poll', 'publish']),
    new Option('--at <time>', 'the time of rows that have none, in Seoul unless it names a zone')
      .argParser(instantFlag(seoulOffsetMinutes))
      .conflicts(['brokers', 'poll']),
    new Option('--max-gap <duration>', 'a station unseen for longer starts again from a baseline')
      .argParser(duration)
      .default(defaultMaxGapMs, '10m'),
    new Option('--poll', 'read the Seoul API (SEOUL_API_KEY, SEOUL_API_URL); with --once, one time'),
    new Option('--interval <duration>', 'between polls').argParser(duration).default(minuteMs, '60s'),
    new Option('--publish', 'send the polls to --topic instead of the lake'),
  ];
  for (const option of options) command.addOption(option);
  addInputOptions(command);
  addKafkaOptions(command, { topic: 'apis.seouldata.rt-bicycle', group: 'rt_bicycle_rent' });
  addExamples(command, [
    'demo bicycle',
    'bicycle --from pipeline-demo/data/bicycle/demo/polls.ndjson --max-gap 15m',
    'bicycle --poll --interval 60s',
    'bicycle --poll --publish --brokers localhost:9092',
    'bicycle --brokers localhost:9092 --once',
  ]);
  perform<Options>(command, async (context, options) => {
    if (options.from) return fromFiles(context, options.from, options);
    if (options.poll) return fromApi(context, options);
    if (options.publish) throw usageError('--publish sends what --poll reads. Give both.');
    const source = streamSource(options, context.env);
    if (!source) throw usageError('Give --from PATH to read files, --brokers HOST:PORT to read Kafka, or --poll.');
    context.stopSignal();
    const { streamSnapshots } = await import('../../pipelines/bicycle/stream.ts');
    return describe(context, await streamSnapshots(context, source, { ...options, maxGapMs: options.maxGap }));
  });
}

export async function runDemo(context: Context): Promise<Outcome> {
  const key = 'data/bicycle/demo/polls.ndjson';
  // Yesterday in Seoul, from midnight to midnight.
  const offsetMs = seoulOffsetMinutes * minuteMs;
  const startMs = (Math.floor((context.now() + offsetMs) / dayMs) - 1) * dayMs - offsetMs;
  const lines = [...demoSnapshots({ rows: 100 * 287, stations: 100, startMs })];
  await context.store.replace(key, `${lines.join('\n')}\n`);
  return fromFiles(context, [context.store.locate(key)], { maxGap: defaultMaxGapMs });
}

async function fromFiles(context: Context, paths: string[], options: FileOptions): Promise<Outcome> {
  const { at, maxGap: maxGapMs } = options;
  const input = await readInput(context, await locateFiles(context, paths), snapshotSpec(at !== undefined), options);
  return describe(context, await storeSnapshots(context, input, { at, maxGapMs }));
}

async function fromApi(context: Context, options: Options): Promise<Outcome> {
  const { interval: intervalMs, maxGap: maxGapMs, once = false } = options;
  if (intervalMs > 24 * hourMs) throw usageError('--interval must be 24h or less.');
  const polling = { api: seoulApiFrom(context.env), intervalMs, once };
  if (!options.publish) {
    if (options.brokers) throw usageError('--poll writes to the lake. Add --publish to send to --brokers instead.');
    if (intervalMs >= maxGapMs && !once) {
      context.log.warn('Polls that are more than --max-gap apart are all baselines. Shorten --interval.');
    }
    const { polls, ...stored } = await pollIntoLake(context, polling, maxGapMs);
    const { json, text } = await describe(context, stored);
    return { json: { polls, ...json }, text };
  }
  const source = streamSource(options, context.env);
  if (!source) throw usageError('--publish needs --brokers HOST:PORT.');
  context.stopSignal();
  const { pollIntoKafka } = await import('../../pipelines/bicycle/publish.ts');
  const json = await pollIntoKafka(context, polling, source);
  return {
    json,
    text: `Published ${plural(json.published, 'snapshot')} from ${plural(json.polls, 'poll')} to ${source.topic}.`,
  };
}

async function describe(context: Context, stored: Stored): Promise<Outcome> {
  const { span, corrected } = stored;
  const summary = describeTally(context, 'snapshot', stored);
  const stations = span ? await stationsIn(context, span) : [];
  const rentals = stations.reduce((sum, { rent_cnt }) => sum + rent_cnt, 0);
  const returns = stations.reduce((sum, { return_cnt }) => sum + return_cnt, 0);
  const busiest = stations.filter(({ rent_cnt, return_cnt }) => rent_cnt + return_cnt > 0).slice(0, stationsShown);
  const empty = stations.filter(({ lst_prk_cnt }) => lst_prk_cnt === 0);
  const json = { ...summary.json, corrected, stations: stations.length, rentals, returns, busiest, empty };
  if (!span) return { json, text: summary.text };

  const table = (title: string, listed: typeof stations): string =>
    `${title}\n${formatTable(
      ['Station', 'Name', 'Rentals', 'Returns', 'Bikes'],
      listed.map((it) => [
        printable(it.stt_id, 20),
        printable(it.stt_nm ?? '', 30),
        it.rent_cnt,
        it.return_cnt,
        it.lst_prk_cnt,
      ]),
    )}`;
  const hours = `${seoulClock(span.firstMs).slice(0, 13)}:00 to ${seoulClock(span.lastMs).slice(0, 13)}:59`;
  const cut = empty.length > stationsShown ? `; the ${stationsShown} busiest of them` : '';
  const parts = [
    summary.text + (corrected > 0 ? `\nLate snapshots corrected ${plural(corrected, 'stored row')}.` : ''),
    `${hours} in Seoul: ${plural(rentals, 'rental')} and ${plural(returns, 'return')} at ${plural(stations.length, 'station')}.`,
    busiest.length > 0
      ? table('Busiest stations', busiest)
      : 'No change yet: a count needs two snapshots of a station.',
    empty.length > 0
      ? table(
          `Empty stations: ${formatNumber(empty.length)} at their last snapshot${cut}`,
          empty.slice(0, stationsShown),
        )
      : 'No station was empty at its last snapshot.',
  ];
  return { json, text: parts.join('\n\n') };
}
