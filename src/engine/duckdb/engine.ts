import type { DuckDBAppender, DuckDBDataChunk, DuckDBResult, DuckDBValue } from '@duckdb/node-api';
import type { DataType } from '../../lake/schema.ts';
import type { Log } from '../../runtime/log.ts';
import { dayMs, dayOf } from '../../runtime/time.ts';
import { type LocalEngine, type Materialized, rowObjects, type Value } from '../engine.ts';
import { createScope, type Scope, subquery } from '../relation.ts';
import { identifier, type Params, renderSql, sqlExcerpt, typeName } from '../sql.ts';
import { createDatabase, type Database, type DuckDbSettings } from './database.ts';
import { scanSql, writeParquet } from './parquet.ts';

export function rowsOf(chunk: DuckDBDataChunk): Value[][] {
  const rows = chunk.getRows() as unknown[][];
  for (const row of rows) for (let at = 0; at < row.length; at++) row[at] = plain(row[at] as DuckDBValue);
  return rows as Value[][];
}

/** Tells DuckDB's value classes apart by their fields, so that this file need not load the library. */
function plain(value: DuckDBValue): Value {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (value === null || typeof value !== 'object') return value;
  if ('items' in value) return value.items.map(plain);
  if ('entries' in value) {
    const entries: [unknown, DuckDBValue][] = Array.isArray(value.entries)
      ? value.entries.map((entry) => [plain(entry.key), entry.value])
      : Object.entries(value.entries);
    return Object.fromEntries(entries.map(([key, item]) => [String(key), plain(item)]));
  }
  if ('bytes' in value) return value.bytes;
  if ('scale' in value) return value.toDouble();
  if ('isFinite' in value && value.isFinite) {
    if ('days' in value) return dayOf(value.days * dayMs);
    if ('micros' in value) return new Date(Math.floor(Number(value.micros) / 1000)).toISOString();
  }
  return String(value);
}

/** Appends one value of a `RowBatch`. Dates go in as text and nested values as JSON, which DuckDB casts. */
function appenderFor(appender: DuckDBAppender, type: DataType): (value: unknown) => void {
  switch (type) {
    case 'long':
      return (value) => appender.appendBigInt(BigInt(value as number));
    case 'integer':
    case 'short':
    case 'byte':
      return (value) => appender.appendInteger(value as number);
    case 'double':
    case 'float':
      return (value) => appender.appendDouble(value as number);
    case 'boolean':
      return (value) => appender.appendBoolean(value as boolean);
    case 'binary':
      return (value) => appender.appendBlob(value as Uint8Array);
    case 'timestamp':
      return (value) => appender.appendVarchar(new Date(value as number).toISOString());
    default:
      return (value) => appender.appendVarchar(typeof type === 'string' ? String(value) : JSON.stringify(value));
  }
}

export interface NativeResult {
  /** DuckDB's name for the kind of statement that gave it, such as SELECT or CREATE. */
  statement: string;
  types: string[];
  columns: string[];
  batches: AsyncIterable<Value[][]>;
}

export interface DuckDb extends LocalEngine {
  /** `native` for a result of any size, which stays in DuckDB's compact form until a batch is asked for. */
  nativeBatches(sql: string): Promise<NativeResult>;
}

async function* batchesOf(result: DuckDBResult): AsyncIterable<Value[][]> {
  for (;;) {
    const chunk = await result.fetchChunk();
    if (!chunk || chunk.rowCount === 0) return;
    yield rowsOf(chunk);
  }
}

export function createDuckDb(settings: DuckDbSettings, log: Log): DuckDb {
  const database = createDatabase(settings);
  const scope = createScope<void>(async (relations) => {
    await root.native(relations.map(([relation]) => `DROP TABLE IF EXISTS ${relation}`).join('; '));
  });
  const root: DuckDb = { ...engineIn(scope, database, log), close: async () => database.close() };
  return root;
}

function engineIn(scope: Scope<void>, database: Database, log: Log): DuckDb {
  const render = (sql: string, params?: Params): string => renderSql('duckdb', sql, params);

  async function createTable(body: string): Promise<Materialized> {
    const relation = scope.add();
    const { rows } = await engine.native(`CREATE TABLE ${relation} ${body}`);
    return { relation, rows: rows[0]?.[0] as number };
  }

  const engine: DuckDb = {
    kind: 'duckdb',
    scratchPath: database.scratchPath,
    withCores: database.withCores,

    native: (sql) =>
      database.use(async (connection) => {
        const [started, cpuBefore] = [performance.now(), process.cpuUsage()];
        const result = await connection.run(sql);
        const rows: Value[][] = [];
        for (let index = 0; index < result.chunkCount; index++) rows.push(...rowsOf(result.getChunk(index)));
        const { user, system } = process.cpuUsage(cpuBefore);
        const spent = `${Math.round(performance.now() - started)} ms, ${Math.round((user + system) / 1000)} of CPU`;
        log.debug(`duckdb ${spent}: ${sqlExcerpt(sql)}`);
        return { columns: result.deduplicatedColumnNames(), rows };
      }),

    async nativeBatches(sql) {
      const result = await database.use((connection) => connection.run(sql));
      const { StatementType } = await import('./library.ts');
      const statement = StatementType[result.statementType];
      return {
        statement,
        types: result.columnTypes().map(String),
        columns: result.deduplicatedColumnNames(),
        batches: batchesOf(result),
      };
    },

    async query<Result>(sql: string, params?: Params) {
      return rowObjects<Result>(await engine.native(render(sql, params)));
    },

    async *stream<Result>(sql: string, params?: Params) {
      const { connection, release } = await database.connect();
      try {
        // Not `connection.stream`: that ends early, with no error, when the query fails midway.
        yield* batchesOf(await connection.run(render(sql, params))) as AsyncIterable<Result[]>;
      } finally {
        release();
      }
    },

    // DuckDB plans a view anew for each statement anyway, so creating one would only add a round trip and a plan.
    view: async (sql, params) => subquery(render(sql, params)),

    materialize: async (sql, params) => createTable(`AS ${render(sql, params)}`),

    async load(columns, batches) {
      const entries = Object.entries(columns);
      // The appender takes nested values as JSON text, so their columns get their real types afterwards.
      const definitions = entries.map(
        ([column, type]) => `${identifier(column)} ${typeof type === 'string' ? typeName(type, 'duckdb') : 'JSON'}`,
      );
      const { relation } = await createTable(`(${definitions.join(', ')})`);
      await database.use(async (connection) => {
        const appender = await connection.createAppender(String(relation));
        const appends = entries.map(([, type]) => appenderFor(appender, type));
        for await (const batch of batches) {
          for (const row of batch) {
            appends.forEach((append, at) =>
              row[at] === null || row[at] === undefined ? appender.appendNull() : append(row[at]),
            );
            appender.endRow();
          }
        }
        appender.closeSync();
      });
      for (const [column, type] of entries.filter(([, type]) => typeof type !== 'string')) {
        await engine.native(`ALTER TABLE ${relation} ALTER ${identifier(column)} TYPE ${typeName(type, 'duckdb')}`);
      }
      return relation;
    },

    scan: async (source) => subquery(await scanSql(source)),

    writeParquet: (target, sql, params) =>
      writeParquet(
        engine,
        { ...target, splitBy: target.splitBy && render(target.splitBy, params) },
        render(sql, params),
      ),

    openScope: () => engineIn(scope.open(), database, log),
    close: scope.close,
  };
  return engine;
}
