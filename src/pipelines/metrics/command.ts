import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import type { LogLevel } from '../../runtime/log.ts';
import { addDays, dayOf, isDay } from '../../runtime/time.ts';
import { addExamples, type Outcome, type Perform } from '../../terminal/command.ts';
import { addInputOptions } from '../../terminal/input-options.ts';
import { integerIn, numberIn, wholeDays } from '../../terminal/parsers.ts';
import { defaults } from './database.ts';
import { demoBlog } from './demo.ts';
import { filterFlags } from './filter.ts';
import { describeRun } from './print.ts';
import { defaultOptions, type MetricsOptions, runMetrics } from './run.ts';
import { sourceTables } from './tables.ts';

interface Options extends MetricsOptions {
  /** True without a value, which the original job accepts and takes as its default. */
  logLevel?: LogLevel | true;
  master?: string;
  shufflePartitions?: string;
}

/** Spark's levels. */
// prettier-ignore
const logLevels = new Map<string, LogLevel>([
  ['ALL', 'debug'], ['TRACE', 'debug'], ['DEBUG', 'debug'], ['INFO', 'info'],
  ['WARN', 'warn'], ['ERROR', 'warn'], ['FATAL', 'warn'], ['OFF', 'warn'],
]);

function logLevel(text: string): LogLevel {
  const level = logLevels.get(text.toUpperCase());
  if (!level) throw new InvalidArgumentError(`Give one of ${[...logLevels.keys()].join(', ')}.`);
  return level;
}

function dayRange(text: string): string[] {
  const days = text.trim() === '' ? [] : text.trim().split('..');
  if (days.length > 2 || !days.every(isDay))
    throw new InvalidArgumentError('Give YYYY-MM-DD, or YYYY-MM-DD..YYYY-MM-DD.');
  if (days.length === 2 && days[0]! > days[1]!) throw new InvalidArgumentError('Give the earlier day first.');
  return days;
}

function windowDays(text: string): number {
  const days = wholeDays(text);
  if (days > 36_500) throw new InvalidArgumentError('Give at most 36500d.');
  return days;
}

export function define(command: Command, perform: Perform): void {
  const { metricsTable, likeWeight, commentWeight, top } = defaultOptions;
  const databaseOptions = [
    new Option('--jdbc-url <url>', `a JDBC or postgres:// URL (default: ${defaults.url})`),
    new Option('--db-user <name>', "the user (default: the URL's, else postgres)"),
    new Option('--db-password <text>', "the password (default: the URL's, else PGPASSWORD, else password)"),
    new Option('--metrics-table <name>', 'the table to write').default(metricsTable),
    new Option('--create-table', 'make that table if it is missing'),
  ];
  command
    .option('--metric-date <day>', 'YYYY-MM-DD, or A..B to backfill point-in-time (default: today in UTC)', dayRange)
    .option('--point-in-time', 'count only rows whose created_at is on or before the date')
    .option('--like-weight <number>', 'what a like adds to hot_score', numberIn(-1e9, 1e9), likeWeight)
    .option('--comment-weight <number>', 'what a comment adds to hot_score', numberIn(-1e9, 1e9), commentWeight)
    .option('--window <days>', 'also print the hottest of the last days up to the date, such as 30d', windowDays)
    .option('--top <count>', 'how many of the hottest articles to print', integerIn(0, 100_000), top)
    .addOption(
      new Option(
        '--from <dir>',
        'read t_article, article_likes and comments from files, and write to the lake',
      ).conflicts(['jdbcUrl', 'dbUser', 'dbPassword']),
    )
    .option('--log-level [level]', "Spark's level, such as INFO or WARN", logLevel)
    .option('--master <url>', 'accepted from Spark command lines; has no effect')
    .option('--shuffle-partitions <count>', 'accepted from Spark command lines; has no effect');
  for (const table of sourceTables) {
    const option = new Option(
      `${filterFlags[table]} <condition>`,
      `count only the rows of ${table} that meet this SQL condition`,
    );
    command.addOption(option.helpGroup('Row filters:'));
  }
  for (const option of databaseOptions) command.addOption(option.helpGroup('PostgreSQL:'));
  addInputOptions(command);
  addExamples(command, [
    'demo metrics',
    'metrics --from pipeline-demo/data/metrics/raw --window 7d --root pipeline-demo',
    'metrics --from pipeline-demo/data/metrics/raw --like-weight 3 --root pipeline-demo',
    'metrics --from pipeline-demo/data/metrics/raw --metric-date 2026-01-01..2026-01-31 --root pipeline-demo',
  ]);
  perform<Options>(command, score, ({ logLevel }) => (typeof logLevel === 'string' ? { logLevel } : {}));
}

async function score(context: Context, options: Options): Promise<Outcome> {
  if (options.master !== undefined) context.log.warn('--master has no effect, and can be left out');
  if (options.shufflePartitions !== undefined)
    context.log.warn('--shuffle-partitions has no effect, and can be left out');
  return describeRun(context, await runMetrics(context, options));
}

/** Writes a made-up blog's files into the lake, and scores its last 30 days. */
export async function runDemo(context: Context): Promise<Outcome> {
  const { store } = context;
  const [folder, today] = ['data/metrics/raw', dayOf(context.now())];
  for (const [name, chunks] of demoBlog(today, { articles: 500, likes: 20_000, comments: 4000 })) {
    await store.replace(`${folder}/${name}`, [...chunks].join(''));
  }
  const metricDate = [addDays(today, -29), today];
  return score(context, { ...defaultOptions, from: store.locate(folder), metricDate, window: 30 });
}
