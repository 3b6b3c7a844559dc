import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import { scanTable } from '../../engine/tables.ts';
import { readMessages } from '../../input/messages.ts';
import { openTable } from '../../lake/snapshot.ts';
import { usageError } from '../../runtime/errors.ts';
import type { StreamSource } from '../../steps/stream.ts';
import { addCommonOptions, addExamples, type Outcome, type Perform } from '../../terminal/command.ts';
import { commandFor } from '../../terminal/hints.ts';
import { addInputOptions } from '../../terminal/input-options.ts';
import { addKafkaOptions, type KafkaOptions, streamSource, topicOption } from '../../terminal/kafka-options.ts';
import { writeDemoFile } from './demo.ts';
import { importPaths } from './files/import.ts';
import { describeImport, describeProducts, describeStream } from './output.ts';
import { findProducts } from './products/products.ts';
import { ratingScaleOption, type ReviewOptions } from './read/options.ts';
import { controlSpec } from './read/specs.ts';
import { updateJobs } from './store/jobs.ts';
import type { ReviewTopics } from './stream/stream.ts';
import { reviewsTable } from './tables.ts';

interface FileOptions extends ReviewOptions {
  out?: string;
  json?: boolean;
}

type Options = FileOptions & KafkaOptions & ReviewTopics & { from?: string[] };

const productsExample = 'review products 청소기 --root pipeline-demo';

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
    productsExample,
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

  const products = command
    .command('products')
    .description("Print each product's ratings, and what its unhappy buyers wrote")
    .argument('[words...]', 'words of the title, in any order, or a product id');
  addCommonOptions(products);
  addExamples(products, ['demo review', productsExample]);
  perform(products, (context, _options, words) => showProducts(context, words.join(' ')));
}

export async function runDemo(context: Context): Promise<Outcome> {
  const result = await importPaths(context, [await writeDemoFile(context)], {});
  await reportDemoCrawls(context, result.jobs);
  const [jobs, products] = [describeImport(context, result), await showProducts(context, '')];
  return { json: { ...jobs.json, ...products.json }, text: `${jobs.text}\n\n${products.text}` };
}

/** What the crawler would send to the control topic once it had all of each job's reviews. */
async function reportDemoCrawls(context: Context, jobs: { job_id: string; total_reviews: number }[]): Promise<void> {
  const reports = jobs.map(({ job_id, total_reviews }, line) => {
    const report = { job_id, step: 'collection', status: 'done', expected_count: total_reviews };
    return { source: 'demo', line, value: Buffer.from(JSON.stringify(report)) };
  });
  await updateJobs(context, { input: await readMessages(context, reports, controlSpec), offsets: [] });
}

async function showProducts(context: Context, words: string): Promise<Outcome> {
  const { local, store } = context;
  const reviews = await openTable(store, reviewsTable);
  const products = await findProducts(local, await scanTable(local, reviews), { words });
  return { json: { products }, text: describeProducts(context, products, reviews.files.length > 0 ? words : '') };
}

function jobId(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It is empty.');
  return text.normalize('NFC').trim();
}

async function fromFiles(context: Context, paths: string[], options: FileOptions): Promise<Outcome> {
  const { out } = options;
  if (out === '-' && options.json) throw usageError('--out - and --json both want stdout. Give --out a file.');
  const outcome = describeImport(context, await importPaths(context, paths, options), out);
  const next = `What buyers complain of: ${commandFor(context, 'review products')}`;
  return { ...outcome, text: outcome.text && `${outcome.text}\n\n${next}` };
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
