import { formulaStarts, numberPattern } from '../runtime/csv.ts';
import type { LocalEngine } from './engine.ts';
import { identifier, literal, type Params, renderSql } from './sql.ts';

/** Writes a query's rows, in its order, to a UTF-8 scratch file with a header and no live formulas. Returns the path. */
export async function writeCsv(local: LocalEngine, sql: string, params?: Params): Promise<string> {
  const query = `(${renderSql('duckdb', sql, params)}\n)`;
  const { rows: described } = await local.native(`DESCRIBE SELECT * FROM ${query}`);
  const cells = described.map(([name, type]) => {
    const column = identifier(name as string);
    const starts = formulaStarts.map((start) => `prefix(${column}, ${literal(start)})`).join(' OR ');
    const disarmed = `CASE WHEN regexp_matches(${column}, ${literal(numberPattern)}) THEN ${column} ELSE '''' || ${column} END`;
    return type === 'VARCHAR' ? `CASE WHEN ${starts} THEN ${disarmed} ELSE ${column} END AS ${column}` : column;
  });
  const path = local.scratchPath('.csv');
  await local.native(`COPY (SELECT ${cells.join(', ')} FROM ${query}) TO ${literal(path)} (FORMAT csv, HEADER)`);
  return path;
}
