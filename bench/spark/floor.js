// The floor: DuckDB only converts files to Parquet. Usage: floor.js FILE…, all NDJSON or all CSV.
import { DuckDBInstance } from '@duckdb/node-api';

const paths = process.argv.slice(2);
const files = `[${paths.map((path) => `'${path.replaceAll("'", "''")}'`).join(', ')}]`;
// Nested objects stay JSON, since a review's keywords have no fixed keys.
const rows = paths[0].endsWith('.csv')
  ? `read_csv(${files}, union_by_name = true)`
  : `read_ndjson(${files}, maximum_depth = 1)`;
const connection = await (await DuckDBInstance.create()).connect();
await connection.run(`COPY (FROM ${rows}) TO 'floor.parquet'`);
