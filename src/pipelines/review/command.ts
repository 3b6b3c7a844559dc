import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import { usageError } from '../../runtime/errors.ts';
import type { StreamSource } from '../../steps/stream.ts';
import { addExamples, type Outcome, type Perform } from '../../terminal/command.ts';
import { addInputOptions } from '../../terminal/input-options.ts';
import { addKafkaOptions, type KafkaOptions, streamSource, topicOption } from '../../terminal/kafka-options.ts';
import { writeDemoFile } from './demo.ts';
import { importPaths } from './files/import.ts';
import { describeImport, describeStream } from './output.ts';
import { ratingScaleOption, type ReviewOptions } from './read/options.ts';
import type { ReviewTopics } from './stream/stream.ts';

interface FileOptions extends ReviewOptions {
  out?: string;
  json?: boolean;
}

type Options = FileOptions & KafkaOptions & ReviewTopics & { from?: string[] };

export function define(command: Command, perform: Perform): void {
  command
    .addOption(new Option('--from <paths...>', 'files, folders, globs, s3:// URLs or -').conflicts('brokers'))
    .option('--job-id <id>', 'the job of reviews that name none (default for files: "default")', jobId)
    .addOption(new Option('--out <file>', 'write {job_id, reviews} lines here; - for stdout').conflicts('brokers'))
    .addOption(ratingScaleOption())
    .option('--literal', "apply the original job's rules to the letter");
  addInputOptions(command);
  addKafkaOptions(command, { topic: 'realtime-review-collection-topic', group: 'pipeline-review' });
  command
    .addOption(topicOption('--output-topic', 'gets {job_id, reviews}', 'realtime-review-transform-topic'))
    .addOption(topicOption('--rows-topic', 'gets one flat row for each review', 'review-rows'))
    .addOption(topicOption('--agg-topic', "gets each job's statistics", 'review-agg-by-job'))
    .addOption(topicOption('--control-topic', "has the crawler's reports, and gets completions", 'job-control-topic'));
  addExamples(command, [
    'demo review',
    'review --from pipeline-demo/data/review/demo/reviews.ndjson --out jobs.ndjson',
    'review --brokers localhost:9092',
    'review --brokers localhost:9092 --once',
  ]);
  perform<Options>(command, async (context, options) => {
    if (options.from) return fromFiles(context, options.from, options);
    const source = streamSource(options, context.env);
    if (!source || options.out)
      throw usageError('Give --from PATH to read files, or --brokers HOST:PORT to read Kafka.');
    return fromKafka(context, source, options);
  });
}

export async function runDemo(context: Context): Promise<Outcome> {
  return fromFiles(context, [await writeDemoFile(context)], {});
}

function jobId(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It is empty.');
  return text.normalize('NFC').trim();
}

async function fromFiles(context: Context, paths: string[], options: FileOptions): Promise<Outcome> {
  const { out } = options;
  if (out === '-' && options.json) throw usageError('--out - and --json both want stdout. Give --out a file.');
  return describeImport(context, await importPaths(context, paths, options), out);
}

async function fromKafka(context: Context, source: StreamSource, options: Options): Promise<Outcome> {
  const topics = [source.topic, options.outputTopic, options.rowsTopic, options.aggTopic, options.controlTopic];
  const twice = topics.find((topic, index) => topics.indexOf(topic) < index);
  if (twice) throw usageError(`Two flags name the topic ${twice}. Each needs a topic of its own.`);
  // From here on a signal is a request to stop, even while the client is still loading.
  context.stopSignal();
  const { streamReviews } = await import('./stream/stream.ts');
  return describeStream(context, await streamReviews(context, source, options));
}
