// Row filters: SQL conditions that say which rows of the blog's three tables count.
import { foldName } from '../../input/columns/names.ts';
import { type Note, shellWord } from '../../input/notes.ts';
import { usageError } from '../../runtime/errors.ts';
import { type SourceTable, sourceTables } from './tables.ts';

export const filterFlags: Record<SourceTable, string> = {
  t_article: '--articles-where',
  article_likes: '--likes-where',
  comments: '--comments-where',
};

interface Token {
  kind: 'column' | 'function' | 'keyword' | 'literal' | 'symbol';
  /** As written. */
  text: string;
  /** A column's name, without its quotes. */
  name: string;
}

export interface Filter {
  flag: string;
  sql: string;
  tokens: Token[];
}

export type Filters = Partial<Record<SourceTable, Filter>>;

const tokenPattern = /'(?:[^']|'')*'|"(?:[^"]|"")+"|\d+(?:\.\d+)?|[\p{L}_][\p{L}\p{N}_]*|<>|[<>!]=|--|\/\*|\S/gu;
const keywords = /^(?:and|or|not|is|null|true|false|in|like|ilike|between|distinct|from|case|when|then|else|end)$/i;

function kindOf(text: string, next = ''): Token['kind'] {
  if (/^(?:\d|'.*'$)/s.test(text)) return 'literal';
  if (keywords.test(text) || (/^(?:date|timestamp)$/i.test(text) && next.startsWith("'"))) return 'keyword';
  if (/^[\p{L}_]/u.test(text)) return next === '(' ? 'function' : 'column';
  return /^".+"$/s.test(text) ? 'column' : 'symbol';
}

function hasBalancedBrackets(texts: readonly string[]): boolean {
  let depth = 0;
  for (const text of texts) {
    if (text === '(') depth++;
    if (text === ')') depth--;
    if (depth < 0) return false;
  }
  return depth === 0;
}

/** Refuses text that is not one whole condition, since it is put between brackets in a larger statement. */
function parseFilter(table: SourceTable, sql: string): Filter {
  const flag = filterFlags[table];
  const texts = sql.match(tokenPattern) ?? [];
  const hasStrayToken = texts.some((text) => /^(?:[;'"]|--|\/\*)$/.test(text));
  if (texts.length === 0 || hasStrayToken || !hasBalancedBrackets(texts))
    throw usageError(
      `${flag} takes one SQL condition with matching quotes and brackets, such as "deleted_at IS NULL".`,
    );
  const tokens = texts.map((text, at) => ({
    kind: kindOf(text, texts[at + 1]),
    text,
    name: text.replace(/^"|"$/g, '').replaceAll('""', '"'),
  }));
  return { flag, sql, tokens };
}

export function parseFilters(conditions: Record<SourceTable, string | undefined>): Filters {
  const filters: Filters = {};
  for (const table of sourceTables) {
    const sql = conditions[table];
    if (sql !== undefined) filters[table] = parseFilter(table, sql);
  }
  return filters;
}

/** The columns that a filter names, each once. */
export function columnsOf(filter: Filter | undefined): string[] {
  const names = filter?.tokens.flatMap(({ kind, name }) => (kind === 'column' ? name : [])) ?? [];
  return [...new Map(names.map((name) => [foldName(name), name])).values()];
}

/** A source table's column. Only a database knows its type. */
export interface SourceColumn {
  name: string;
  type?: string;
}

function notDeletedCondition({ name, type = '' }: SourceColumn): string {
  const column = /^[a-z_]\w*$/.test(name) && !(type && /[A-Z]/.test(name)) ? name : `"${name.replaceAll('"', '""')}"`;
  if (/int|numeric/.test(type)) return `coalesce(${column}, 0) = 0`;
  if (/yn$/i.test(name)) return `${column} IS DISTINCT FROM 'Y'`;
  return /(?:at|on|date|time)$/i.test(name) ? `${column} IS NULL` : `${column} IS NOT TRUE`;
}

/** Warns of columns that mark rows as deleted and that the table's filter does not look at. */
export function softDeleteNotes(table: SourceTable, columns: readonly SourceColumn[], filter?: Filter): Note[] {
  const marksDeleted = ({ name }: SourceColumn): boolean =>
    /^(?:(?:is)?deleted|del(?:eted?|etion)?(?:at|on|date|time|flag|yn))$/.test(foldName(name));
  if (columnsOf(filter).some((name) => marksDeleted({ name }))) return [];
  return columns.filter(marksDeleted).map((column) => ({
    kind: 'warning',
    column: column.name,
    message: `${table} has the column ${column.name}, and the rows that it marks as deleted are counted`,
    fix: `${filterFlags[table]} ${shellWord((filter ? `(${filter.sql}) AND ` : '') + notDeletedCondition(column))}`,
  }));
}

export function emptyFilterNotes(table: SourceTable, { rows, kept }: { rows: number; kept: number }): Note[] {
  const message = `${filterFlags[table]} keeps none of the rows of ${table}`;
  return rows > 0 && kept === 0 ? [{ kind: 'warning', message }] : [];
}
