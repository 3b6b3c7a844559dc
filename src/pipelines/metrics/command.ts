import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import type { InputOptions } from '../../input/spec.ts';
import { refuseFutureDay } from '../../steps/future-day.ts';
import { blogAddress, checkedTableName, defaults, scoreInDatabase } from './database.ts';
import { filterFlags, type Filters, parseFilter, sourceTables } from './filter.ts';
import type { FileSnapshot } from './lake.ts';
import type { Scoring, Snapshot, Sources } from './snapshot.ts';
import { metricsTable } from './tables.ts';
import { describeAddress } from '../../postgres/address.ts';
import { usageError } from '../../runtime/errors.ts';
import type { LogLevel } from '../../runtime/log.ts';
import { addDays, dayOf, isDay } from '../../runtime/time.ts';
import { addExamples } from '../../terminal/examples.ts';
import { formatTable, plural, right } from '../../terminal/format.ts';
import { rejectsHint } from '../../terminal/hints.ts';
import { addInputOptions } from '../../terminal/input-options.ts';
import { integerIn, numberIn } from '../../terminal/parsers.ts';
import type { Outcome, Perform } from '../../terminal/command.ts';

interface Options extends InputOptions {
  from?: string;
  jdbcUrl?: string;
  dbUser?: string;
  dbPassword?: string;
  metricsTable: string;
  createTable?: boolean;
  /** One day, the two ends of a range, or none for today. */
  metricDate?: string[];
  pointInTime?: boolean;
  articlesWhere?: string;
  likesWhere?: string;
  commentsWhere?: string;
  likeWeight: number;
  commentWeight: number;
  top: number;
  /** True without a value, which the original job accepts and takes as its default. */
  logLevel?: LogLevel | true;
  master?: string;
  shufflePartitions?: string;
}

const usual = { metricsTable: defaults.table, likeWeight: 2, commentWeight: 1, top: 10 };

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

export function define(command: Command, perform: Perform): void {
  const databaseOptions = [
    new Option('--jdbc-url <url>', `a JDBC or postgres:// URL (default: ${defaults.url})`),
    new Option('--db-user <name>', "the user (default: the URL's, else postgres)"),
    new Option('--db-password <text>', "the password (default: the URL's, else PGPASSWORD, else password)"),
    new Option('--metrics-table <name>', 'the table to write').default(usual.metricsTable),
    new Option('--create-table', 'make that table if it is missing'),
  ];
  command
    .option('--metric-date <day>', 'YYYY-MM-DD, or A..B to backfill point-in-time (default: today in UTC)', dayRange)
    .option('--point-in-time', 'count only rows whose created_at is on or before the date')
    .option('--like-weight <number>', 'what a like adds to hot_score', numberIn(-1e9, 1e9), usual.likeWeight)
    .option('--comment-weight <number>', 'what a comment adds to hot_score', numberIn(-1e9, 1e9), usual.commentWeight)
    .option('--top <count>', 'how many of the hottest articles to print', integerIn(0, 100_000), usual.top)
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
    'metrics --from pipeline-demo/data/metrics/raw --like-weight 3 --root pipeline-demo',
    'metrics --from pipeline-demo/data/metrics/raw --metric-date 2026-01-01..2026-01-31 --root pipeline-demo',
  ]);
  perform<Options>(command, score, ({ logLevel }) => (typeof logLevel === 'string' ? { logLevel } : {}));
}

function filtersOf({ articlesWhere, likesWhere, commentsWhere }: Options): Filters {
  const given = { t_article: articlesWhere, article_likes: likesWhere, comments: commentsWhere };
  return Object.fromEntries(
    sourceTables.flatMap((table) => (given[table] === undefined ? [] : [[table, parseFilter(table, given[table])]])),
  );
}

async function score(context: Context, options: Options): Promise<Outcome> {
  const { metricDate = [], likeWeight, commentWeight, top, from } = options;
  if (options.master !== undefined) context.log.warn('--master has no effect, and can be left out');
  if (options.shufflePartitions !== undefined)
    context.log.warn('--shuffle-partitions has no effect, and can be left out');
  const [firstDay = dayOf(context.now()), lastDay = firstDay] = metricDate;
  refuseFutureDay('--metric-date', lastDay, context.now());
  const pointInTime = Boolean(options.pointInTime) || metricDate.length === 2;
  const scoring = { firstDay, lastDay, pointInTime, filters: filtersOf(options), likeWeight, commentWeight, top };
  const table = checkedTableName(options.metricsTable);

  if (from !== undefined) {
    if (table !== metricsTable.name)
      throw usageError(`--from always writes the lake's ${metricsTable.name}. Leave out --metrics-table.`);
    const { scoreFiles } = await import('./lake.ts');
    return describe(context, await scoreFiles(context, from, scoring, options), scoring, table, 'the lake');
  }
  const address = blogAddress(options.jdbcUrl, { user: options.dbUser, password: options.dbPassword }, context.env);
  const snapshot = await scoreInDatabase(
    context,
    { address, table, createTable: Boolean(options.createTable) },
    scoring,
  );
  return describe(context, snapshot, scoring, table, describeAddress(address));
}

function describe(
  context: Context,
  snapshot: Snapshot & Sources & Partial<FileSnapshot>,
  scoring: Scoring,
  table: string,
  place: string,
): Outcome {
  const { firstDay, lastDay, pointInTime } = scoring;
  const { rows, articles, likes, comments, orphan_likes, orphan_comments, undated, duplicates, rejects, hottest } =
    snapshot;
  const json = { table, metric_date: lastDay, first_date: firstDay, point_in_time: pointInTime, ...snapshot };
  if (rows === 0)
    return { json, text: `No articles${pointInTime ? ` on or before ${lastDay}` : ''}: nothing was written.` };

  const days = firstDay === lastDay ? lastDay : `${firstDay}..${lastDay}`;
  const ranking = hottest.map((hot) => [right(hot.article_id), hot.likes_count, hot.comments_count, hot.hot_score]);
  const { filtered } = snapshot;
  const lines = [
    `Wrote ${plural(rows, 'row')} for ${days} to ${table} in ${place}.`,
    `${pointInTime ? `As of ${lastDay}: ` : ''}${plural(articles, 'article')}, ${plural(likes, 'like')}, ${plural(comments, 'comment')}.`,
    Object.keys(scoring.filters).length > 0 &&
      `Left out by the filters: ${plural(filtered.t_article, 'article')}, ${plural(filtered.article_likes, 'like')}, ${plural(filtered.comments, 'comment')}.`,
    orphan_likes + orphan_comments > 0 &&
      `Not counted: ${plural(orphan_likes, 'like')} and ${plural(orphan_comments, 'comment')} that belong to no article${filtered.t_article > 0 ? ', or to one that is left out' : ''}.`,
    undated > 0 && `Not counted: ${plural(undated, 'row')} without created_at.`,
    duplicates && `Counted once: ${plural(duplicates, 'repeated row')}.`,
    rejects && `Rejected: ${plural(rejects, 'row')}. ${rejectsHint(context)}`,
    hottest.length > 0 && `\nHottest articles\n${formatTable(['article', 'likes', 'comments', 'hot score'], ranking)}`,
  ];
  return { json, text: lines.filter(Boolean).join('\n') };
}

export async function runDemo(context: Context): Promise<Outcome> {
  const { demoBlog } = await import('./demo.ts');
  const folder = 'data/metrics/raw';
  const today = dayOf(context.now());
  for (const [name, chunks] of demoBlog(today, { articles: 500, likes: 20_000, comments: 4000 })) {
    await context.store.replace(`${folder}/${name}`, [...chunks].join(''));
  }
  return score(context, { ...usual, from: context.store.locate(folder), metricDate: [addDays(today, -29), today] });
}
