// Scores the blog in its own PostgreSQL database.
import type { Context } from '../../engine/context.ts';
import { type Note, reportReading } from '../../input/notes.ts';
import { type Address, describeAddress, type Login, parseAddress } from '../../postgres/address.ts';
import { beginAsOnlyWriter, ensureTable, type Query, withSession } from '../../postgres/session.ts';
import { codeOf, messageOf, PipelineError, usageError } from '../../runtime/errors.ts';
import { emptyFilterNotes, softDeleteNotes, type SourceColumn } from './filter.ts';
import { emptyTotals, type Scoring, type SourceReport, type Totals, type WindowReport } from './scoring.ts';
import { sourceTables } from './tables.ts';
import * as sql from './database-sql.ts';

export interface Target {
  address: Address;
  table: string;
  createTable: boolean;
}

/** The original job's defaults, so that its command lines keep working. */
export const defaults = {
  url: 'jdbc:postgresql://localhost:15432/blog_article_db',
  password: 'password',
  table: 'article_metrics',
};

export function blogAddress(url: string | undefined, login: Login, env: Parameters<typeof parseAddress>[2]): Address {
  const address = parseAddress(url ?? defaults.url, login, env);
  return { ...address, password: address.password ?? defaults.password };
}

/** Folded to lower case, as PostgreSQL folds the original job's unquoted name. */
export function checkedTableName(name: string): string {
  if (/^[a-zA-Z0-9_]{1,63}$/.test(name)) return name.toLowerCase();
  throw usageError(`Invalid table name ${JSON.stringify(name)}: use only letters, digits and _, at most 63 of them.`);
}

async function columnsOfNewTarget(query: Query, target: Target): Promise<string> {
  if (!target.createTable) {
    const place = describeAddress(target.address);
    throw new PipelineError(`The table ${target.table} does not exist in ${place}: add --create-table to make it.`);
  }
  const [id] = await query<{ type: string }>('SELECT pg_typeof((SELECT id FROM t_article LIMIT 1))::text AS type');
  return sql.targetColumns(id!.type);
}

/**
 * Returns a query for the activity. Where the user may, it is counted into a temporary table first, since PostgreSQL
 * uses several cores for CREATE TABLE AS but never for INSERT.
 */
async function countActivity(query: Query, scoring: Scoring): Promise<string> {
  const [rights] = await query<{ temp: boolean }>("SELECT has_database_privilege(current_database(), 'TEMP') AS temp");
  if (!rights!.temp) return sql.activity(scoring);
  await query(`CREATE TEMP TABLE article_activity ON COMMIT DROP AS ${sql.activity(scoring)}`);
  return 'TABLE article_activity';
}

/** Runs each filter alone, so that an error in one names its flag, and warns of columns such as `deleted_at`. */
async function examineSources(context: Context, query: Query, { filters, windowDays }: Scoring): Promise<SourceReport> {
  const filtered = { t_article: 0, article_likes: 0, comments: 0 };
  const notes: Note[] = [];
  for (const table of sourceTables) {
    const filter = filters[table];
    const columns = await query<SourceColumn>(sql.columnsOfTable, [table]);
    const lacksTime = columns.length > 0 && !columns.some(({ name }) => name === 'created_at');
    if (windowDays !== undefined && table !== 't_article' && lacksTime)
      throw new PipelineError(`--window needs the time of each like and comment, and ${table} has no created_at.`);
    notes.push(...softDeleteNotes(table, columns, filter));
    if (!filter) continue;
    const [counts] = await query<{ rows: number; kept: number }>(sql.filterCounts(table, filter.sql)).catch(
      (error: Error) => {
        // SQLSTATE classes 22 and 42 are bad values, syntax, names and types, except a missing table or privilege.
        const isMistake = /^(?:22|42(?!P01|501))/.test(codeOf(error.cause) ?? '');
        throw isMistake
          ? usageError(`${filter.flag} cannot be applied to ${table}: ${messageOf(error.cause)}.`)
          : error;
      },
    );
    filtered[table] = counts!.rows - counts!.kept;
    notes.push(...emptyFilterNotes(table, counts!));
  }
  return { filtered, reading: reportReading(context, [], notes) };
}

/** Replaces the scored days in one transaction. No row leaves the server. Days without an article are left alone. */
export function scoreInDatabase(context: Context, target: Target, scoring: Scoring): Promise<Totals & SourceReport> {
  const table = `"${target.table}"`;
  return withSession(context.log, target.address, async (session) => {
    const { query } = session;
    await ensureTable(session, table, () => columnsOfNewTarget(query, target));
    await beginAsOnlyWriter(session, table);
    // Compiling these simple plans takes longer than it saves, and the default 4 MB makes the grouping spill.
    await query("SET LOCAL jit = off; SET LOCAL work_mem = '64MB'");
    const sources = await examineSources(context, query, scoring);
    const [first] = await query<{ day: string | null }>(sql.firstArticleDay(scoring));
    if (first!.day === null) return { ...emptyTotals, ...sources };

    const activity = await countActivity(query, scoring);
    await query(`DELETE FROM ${table} WHERE metric_date BETWEEN $1 AND $2`, [first!.day, scoring.lastDay]);
    const [result] = await query<{ totals: Totals }>(sql.insertScores(table, activity, scoring));
    const { windowDays } = scoring;
    const [recent] =
      windowDays === undefined ? [] : await query<{ report: WindowReport }>(sql.scoreWindow(scoring, windowDays));
    await query('COMMIT');
    return { ...result!.totals, ...recent?.report, ...sources };
  });
}
