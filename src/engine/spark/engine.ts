import type { Columns } from '../../lake/schema.ts';
import type { Store } from '../../lake/store.ts';
import type { Log } from '../../runtime/log.ts';
import type { Engine, LocalEngine, Relation, RowBatch, Value } from '../engine.ts';
import { rowObjects } from '../results.ts';
import { identifier, type Params, renderSql } from '../sql.ts';
import type { SparkAddress } from './address.ts';
import { createCluster } from './cluster.ts';
import { type Message, plans, relations } from './plans.ts';
import { type ClusterFiles, jsonRows, parquetFiles, quoted, readFiles, rowsSql, scanSql } from './reading.ts';
import { createStaging } from './staging.ts';
import { writeParquet } from './writing.ts';

export interface SparkEngine extends Engine {
  readonly kind: 'spark';
  /** Names what Spark reads from some files. */
  read(name: string, files: ClusterFiles): Promise<Relation>;
  /** Names the rows of a relation on the local engine, which reach the cluster as Parquet in the staging folder. */
  upload(name: string, columns: Columns, localRelation: Relation): Promise<Relation>;
}

export interface SparkEffects {
  store: Store;
  local: LocalEngine;
  log: Log;
}

/** Frees what stands behind a name. */
type Release = () => Promise<unknown>;

/** Rows up to this much JSON travel inside a plan. */
const maxInlineLength = 256 * 1024;

export function createSpark(address: SparkAddress, { store, local, log }: SparkEffects): SparkEngine {
  const cluster = createCluster(address, log);
  const staging = createStaging();
  const defined = new Map<string, Release | undefined>();
  const render = (sql: string, params?: Params): string => renderSql('spark', sql, params);
  let closing: Promise<void> | undefined;

  /** A view made from SQL looks up the names in it anew at each use, as DuckDB's does. */
  async function define(name: string, body: string | Message, release?: Release): Promise<Relation> {
    const plan =
      typeof body === 'string'
        ? plans.statement(`CREATE OR REPLACE TEMPORARY VIEW ${quoted(name)} AS ${body}`)
        : plans.view(quoted(name), body);
    await cluster.run(plan, `view ${name}`);
    const releaseOld = defined.get(name);
    defined.set(name, release);
    await releaseOld?.();
    return name;
  }

  const engine: SparkEngine = {
    kind: 'spark',

    async query<Result>(sql: string, params?: Params) {
      const text = render(sql, params);
      return rowObjects<Result>(await cluster.collect(relations.sql(text), text));
    },

    async *stream<Result extends unknown[] = Value[]>(sql: string, params?: Params) {
      const text = render(sql, params);
      for await (const { rows } of cluster.batches(relations.sql(text), text))
        if (rows.length > 0) yield rows as Result[];
    },

    view: async (name, sql, params) => define(name, render(sql, params)),

    // A checkpoint and not a cache, which Spark would silently compute again once a name in its query is redefined.
    async materialize(name, sql, params) {
      const { checkpointId } = await cluster.run(
        plans.checkpoint(relations.sql(render(sql, params))),
        `materialize ${name}`,
      );
      await define(name, relations.checkpointed(checkpointId!), () =>
        cluster.run(plans.removeCheckpoint(checkpointId!), `free ${name}`),
      );
      const [counted] = await engine.query<{ n: number }>(`SELECT count(*) AS n FROM ${identifier(name)}`);
      return { relation: name, rows: counted!.n };
    },

    async load(name, columns, batches) {
      const rest = (async function* () {
        yield* batches;
      })();
      const head: RowBatch[] = [];
      const json: string[][] = [];
      for (let length = 0; length <= maxInlineLength;) {
        const next = await rest.next();
        if (next.done) return define(name, rowsSql(columns, json.flat()));
        head.push(next.value);
        json.push(jsonRows(columns, next.value));
        length += json.at(-1)!.reduce((sum, row) => sum + row.length, 0);
      }
      const all = (async function* () {
        yield* head;
        yield* rest;
      })();
      const outgoing = await local.load(`${name}_outgoing`, columns, all);
      const relation = await engine.upload(name, columns, outgoing);
      await local.drop(outgoing);
      return relation;
    },

    async upload(name, columns, localRelation) {
      const folder = await staging.newFolder(store);
      const layout = { store, columns, partitionBy: [] };
      const files = await local.writeParquet(
        { ...layout, folder: folder.key },
        `SELECT * FROM ${identifier(localRelation)}`,
      );
      const locations = files.map(({ key }) => store.locate(key));
      const body =
        files.length > 0 ? readFiles({ format: 'parquet', locations, columns, select: ['*'] }) : rowsSql(columns, []);
      return define(name, body, folder.remove);
    },

    read: (name, files) => define(name, readFiles(files)),

    async scan(name, source) {
      const files = `${name}_parquet_files`;
      if (source.files.length > 0) await define(files, parquetFiles(source));
      return define(name, scanSql(source, files));
    },

    async writeParquet(target, sql, params) {
      const folder = await staging.newFolder(target.store);
      const splitBy = target.splitBy && render(target.splitBy, params);
      const files = await writeParquet(cluster, folder.key, { ...target, splitBy }, render(sql, params));
      await folder.remove();
      return files;
    },

    async drop(...names) {
      // The session frees everything when it ends, so a failure here must not hide the one that led to it.
      const dropOne = async (name: string): Promise<void> => {
        const release = defined.get(name);
        if (!defined.has(name)) return;
        defined.delete(name);
        await cluster.run(plans.statement(`DROP VIEW IF EXISTS ${quoted(name)}`), `drop ${name}`);
        await release?.();
      };
      await Promise.allSettled(names.map(dropOne));
    },

    close() {
      closing ??= cluster.close().then(staging.close);
      return closing;
    },
  };
  return engine;
}
