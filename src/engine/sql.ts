/**
 * The project's SQL is the standard SQL that DuckDB and Spark share, with three additions:
 *
 * - `$name` is a value from the params, written as a literal. A list gives its items, for `IN ($names)`.
 * - `{{name}}` is a relation, or a piece of our own SQL, from the params. Never users' text.
 * - `@name(a, b)` is a function from functions/, which each engine spells in its own way.
 *
 * Write 'strings' and "identifiers" the standard way, with backslashes meaning nothing; Spark gets its own quoting.
 */
import type { Columns, DataType } from '../lake/schema.ts';
import { functions } from './functions/index.ts';
import { isRelation, type Relation } from './relation.ts';

export type Dialect = 'duckdb' | 'spark';
export type Literal = null | undefined | boolean | number | bigint | string | readonly Literal[];
export type Params = Readonly<Record<string, Literal | Relation>>;

const tokens = /--[^\n]*|'(?:[^']|'')*'|"(?:[^"]|"")*"|\$[a-z]\w*|\{\{\w+\}\}|@[a-z]\w*\(|[(),[\]]/gi;

interface Call {
  name: string;
  before: string;
  args: string[];
  depth: number;
}

export function renderSql(dialect: Dialect, sql: string, params: Params = {}): string {
  const param = (name: string): Literal | Relation => {
    if (!(name in params)) throw new Error(`the SQL needs the parameter ${name}`);
    return params[name];
  };
  const value = (name: string): Literal => {
    const given = param(name);
    if (isRelation(given)) throw new Error(`the SQL takes the relation ${name} for a value`);
    return given;
  };
  const calls: Call[] = [];
  let text = '';
  let position = 0;
  for (const { 0: token, index } of sql.matchAll(tokens)) {
    text += sql.slice(position, index);
    position = index + token.length;
    const call = calls.at(-1);
    if (token.startsWith('--')) continue;
    else if (token[0] === "'") text += literal(token.slice(1, -1).replaceAll("''", "'"), dialect);
    else if (token[0] === '"') text += identifier(token.slice(1, -1).replaceAll('""', '"'), dialect);
    else if (token[0] === '$') text += literal(value(token.slice(1)), dialect);
    else if (token[0] === '{') text += renderSql(dialect, String(param(token.slice(2, -2))), params);
    else if (token[0] === '@') {
      calls.push({ name: token.slice(1, -1), before: text, args: [], depth: 0 });
      text = '';
    } else if (call?.depth === 0 && (token === ',' || token === ')')) {
      call.args.push(text.trim());
      text = '';
      if (token === ')') {
        calls.pop();
        text = expand(call, dialect);
      }
    } else {
      if (call && token !== ',') call.depth += token === '(' || token === '[' ? 1 : -1;
      text += token;
    }
  }
  if (calls.length > 0) throw new Error(`the SQL does not close @${calls[0]!.name}(`);
  return text + sql.slice(position);
}

function expand({ name, before, args }: Call, dialect: Dialect): string {
  const spell = functions[name]?.[dialect];
  if (!spell) throw new Error(`the SQL calls the unknown function @${name}`);
  return before + spell(...args);
}

/** The start of a statement on one line, for the verbose log. */
export function sqlExcerpt(sql: string): string {
  return sql.slice(0, 400).replace(/\s+/g, ' ').trim().slice(0, 90);
}

export function literal(value: Literal, dialect: Dialect = 'duckdb'): string {
  if (value === null || value === undefined) return 'NULL';
  if (typeof value === 'object')
    return value.length === 0 ? 'NULL' : value.map((item) => literal(item, dialect)).join(', ');
  if (typeof value === 'string') {
    if (dialect === 'spark') return `'${value.replace(/[\\']/g, '\\$&')}'`;
    const quoted = `'${value.replaceAll("'", "''")}'`;
    return value.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
  }
  // A bare 0.1 would be a DECIMAL, with other arithmetic than the double that it came from.
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return `CAST('${value}' AS DOUBLE)`;
  return typeof value !== 'boolean' && value < 0 ? `(${value})` : String(value);
}

export function identifier(name: string, dialect: Dialect = 'duckdb'): string {
  return dialect === 'spark' ? `\`${name.replaceAll('`', '``')}\`` : `"${name.replaceAll('"', '""')}"`;
}

/** A select list that gives each column its type. `valueOf` is the SQL of a column's value; the column itself by default. */
export function castList(
  columns: Columns,
  dialect: Dialect,
  valueOf = (name: string): string => identifier(name, dialect),
): string {
  return Object.entries(columns)
    .map(([name, type]) => `CAST(${valueOf(name)} AS ${typeName(type, dialect)}) AS ${identifier(name, dialect)}`)
    .join(', ');
}

/** A query with these columns and no rows. */
export function noRowsSql(columns: Columns, dialect: Dialect): string {
  return `SELECT ${castList(columns, dialect, () => 'NULL')} WHERE false`;
}

const sharedTypeNames: Record<string, string> = { long: 'BIGINT', integer: 'INT', short: 'SMALLINT', byte: 'TINYINT' };

export function typeName(type: DataType, dialect: Dialect): string {
  const isSpark = dialect === 'spark';
  // Delta's timestamps are instants. DuckDB marks only TIMESTAMPTZ as one in Parquet.
  if (type === 'timestamp') return isSpark ? 'TIMESTAMP' : 'TIMESTAMPTZ';
  if (typeof type === 'string') {
    if (!/^[a-z_]+(\([\d, ]+\))?$/.test(type)) throw new Error(`unknown column type ${type}`);
    return sharedTypeNames[type] ?? type.toUpperCase();
  }
  const generic = (name: string, parts: string[]): string =>
    isSpark ? `${name}<${parts.join(', ')}>` : `${name}(${parts.join(', ')})`;
  switch (type.type) {
    case 'array':
      return isSpark ? `ARRAY<${typeName(type.elementType, dialect)}>` : `${typeName(type.elementType, dialect)}[]`;
    case 'map':
      return generic('MAP', [typeName(type.keyType, dialect), typeName(type.valueType, dialect)]);
    case 'struct':
      return generic(
        'STRUCT',
        type.fields.map((field) => `${identifier(field.name, dialect)} ${typeName(field.type, dialect)}`),
      );
  }
}
