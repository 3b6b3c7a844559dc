import { formulaStarts, numberPattern } from '../runtime/csv.ts';
import type { LocalEngine } from './engine.ts';
import { identifier, literal, type Params, renderSql } from './sql.ts';

/** Writes a query's rows, in its order, to a UTF-8 scratch file with a header and no live formulas. Returns the path. */
export async function writeCsv(local: LocalEngine, sql: string, params?: Params): Promise<string> {
  const query = `(${renderSql('duckdb', sql, params)}\n)`;
  const cells = (await describe(local, query)).map(({ name, isText }) => {
    const column = identifier(name);
    return isText
      ? `CASE WHEN ${looksLikeFormula(column)} THEN '''' || ${column} ELSE ${column} END AS ${column}`
      : column;
  });
  return writeRawCsv(local, `SELECT ${cells.join(', ')} FROM ${query}`);
}

/** `writeCsv` with every value as it is, for a query in DuckDB's own SQL. */
export async function writeRawCsv(local: LocalEngine, sql: string): Promise<string> {
  const path = local.scratchPath('.csv');
  await local.native(`COPY (${sql}) TO ${literal(path)} (FORMAT csv, HEADER)`);
  return path;
}

/** How many values `writeCsv` changes, in each column where it changes any. */
export async function countFormulas(local: LocalEngine, sql: string): Promise<Map<string, number>> {
  const names = (await describe(local, `(${sql})`)).filter(({ isText }) => isText).map(({ name }) => name);
  if (names.length === 0) return new Map();
  const counts = names.map((name) => `count(*) FILTER (${looksLikeFormula(identifier(name))})`);
  const { rows } = await local.native(`SELECT ${counts.join(', ')} FROM (${sql})`);
  return new Map(names.map((name, at) => [name, rows[0]![at] as number] as const).filter(([, count]) => count > 0));
}

async function describe(local: LocalEngine, query: string): Promise<{ name: string; isText: boolean }[]> {
  const { rows } = await local.native(`DESCRIBE SELECT * FROM ${query}`);
  return rows.map(([name, type]) => ({ name: name as string, isText: type === 'VARCHAR' }));
}

/** The CASE keeps the slower pattern for the few values that start like a formula. */
function looksLikeFormula(column: string): string {
  const starts = formulaStarts.map((start) => `prefix(${column}, ${literal(start)})`).join(' OR ');
  return `CASE WHEN ${starts} THEN NOT regexp_matches(${column}, ${literal(numberPattern)}) ELSE false END`;
}
