import type { DuckDBResult } from '@duckdb/node-api';
import type { Log } from '../../runtime/log.ts';
import type { LocalEngine, Value } from '../engine.ts';
import { rowObjects } from '../results.ts';
import { identifier, type Params, renderSql, sqlExcerpt, typeName } from '../sql.ts';
import { createDatabase, type DuckDbSettings } from './database.ts';
import { scanSql, writeParquet } from './parquet.ts';
import { appenderFor, rowsOf } from './values.ts';

export interface NativeResult {
  /** DuckDB's name for the kind of statement that gave it, such as SELECT or CREATE. */
  statement: string;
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
  const relations = new Map<string, 'TABLE' | 'VIEW'>();
  const render = (sql: string, params?: Params): string => renderSql('duckdb', sql, params);

  async function define(kind: 'TABLE' | 'VIEW', name: string, body: string): Promise<Value[][]> {
    if (relations.get(name) !== kind) await engine.drop(name);
    const { rows } = await engine.native(`CREATE OR REPLACE ${kind} ${identifier(name)} ${body}`);
    relations.set(name, kind);
    return rows;
  }

  const engine: DuckDb = {
    kind: 'duckdb',
    scratchPath: database.scratchPath,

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
      return { statement, columns: result.deduplicatedColumnNames(), batches: batchesOf(result) };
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

    async view(name, sql, params) {
      await define('VIEW', name, `AS ${render(sql, params)}`);
      return name;
    },

    async materialize(name, sql, params) {
      const [counted] = await define('TABLE', name, `AS ${render(sql, params)}`);
      return { relation: name, rows: counted![0] as number };
    },

    async load(name, columns, batches) {
      const entries = Object.entries(columns);
      // The appender takes nested values as JSON text, so their columns get their real types afterwards.
      const definitions = entries.map(
        ([column, type]) => `${identifier(column)} ${typeof type === 'string' ? typeName(type, 'duckdb') : 'JSON'}`,
      );
      await define('TABLE', name, `(${definitions.join(', ')})`);
      await database.use(async (connection) => {
        const appender = await connection.createAppender(name);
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
        await engine.native(
          `ALTER TABLE ${identifier(name)} ALTER ${identifier(column)} TYPE ${typeName(type, 'duckdb')}`,
        );
      }
      return name;
    },

    async scan(name, source) {
      await define('VIEW', name, `AS ${await scanSql(source)}`);
      return name;
    },

    writeParquet: (target, sql, params) =>
      writeParquet(
        engine,
        { ...target, splitBy: target.splitBy && render(target.splitBy, params) },
        render(sql, params),
      ),

    async drop(...names) {
      for (const name of names) {
        const kind = relations.get(name);
        if (kind) await engine.native(`DROP ${kind} IF EXISTS ${identifier(name)}`);
        relations.delete(name);
      }
    },

    close: async () => database.close(),
  };
  return engine;
}
