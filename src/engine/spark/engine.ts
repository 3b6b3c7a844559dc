import type { Columns } from '../../lake/schema.ts';
import type { Store } from '../../lake/store.ts';
import type { Log } from '../../runtime/log.ts';
import { scannedColumns } from '../data-files.ts';
import {
  type Engine,
  type LocalEngine,
  type Relation,
  type RowBatch,
  rowObjects,
  type Value,
  withScope,
} from '../engine.ts';
import { createScope, type Scope } from '../relation.ts';
import { noRowsSql, type Params, renderSql } from '../sql.ts';
import type { SparkAddress } from './address.ts';
import { createCluster } from './cluster.ts';
import { type Message, plans, relations } from './plans.ts';
import { type ClusterFiles, jsonRows, parquetFiles, readFiles, rowsSql, scanSql } from './reading.ts';
import { createStaging } from './staging.ts';
import { writeParquet } from './writing.ts';

export interface SparkEngine extends Engine {
  readonly kind: 'spark';
  /** What Spark reads from some files. */
  read(files: ClusterFiles): Promise<Relation>;
  /** The rows of a relation on the local engine, which reach the cluster as Parquet in the staging folder. */
  upload(columns: Columns, localRelation: Relation): Promise<Relation>;
}

export interface SparkEffects {
  store: Store;
  local: LocalEngine;
  log: Log;
}

interface Session extends SparkEffects {
  cluster: ReturnType<typeof createCluster>;
  staging: ReturnType<typeof createStaging>;
}

/** Frees what stands behind a relation. */
type Release = (() => Promise<unknown>) | undefined;

/** Rows up to this much JSON travel inside a plan. */
const maxInlineLength = 256 * 1024;

export function createSpark(address: SparkAddress, effects: SparkEffects): SparkEngine {
  const cluster = createCluster(address, effects.log);
  const staging = createStaging();
  // The session frees everything when it ends, so a failure here must not hide the one that led to it.
  const scope = createScope<Release>(async (relations) => {
    await Promise.allSettled(
      relations.map(async ([relation, release]) => {
        await cluster.run(plans.statement(`DROP VIEW IF EXISTS ${relation}`), `drop ${relation}`);
        await release?.();
      }),
    );
  });
  let closing: Promise<void> | undefined;
  return {
    ...engineIn(scope, { ...effects, cluster, staging }),
    close: () => (closing ??= cluster.close().then(staging.close)),
  };
}

function engineIn(scope: Scope<Release>, session: Session): SparkEngine {
  const { store, local, cluster, staging } = session;
  const render = (sql: string, params?: Params): string => renderSql('spark', sql, params);

  async function define(body: string | Message, release?: Release): Promise<Relation> {
    const relation = scope.add(release);
    const plan =
      typeof body === 'string'
        ? plans.statement(`CREATE TEMPORARY VIEW ${relation} AS ${body}`)
        : plans.view(String(relation), body);
    await cluster.run(plan, `view ${relation}`);
    return relation;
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

    view: async (sql, params) => define(render(sql, params)),

    // A checkpoint and not a cache, which Spark would compute again from relations that may have been freed.
    async materialize(sql, params) {
      const text = render(sql, params);
      const { checkpointId } = await cluster.run(plans.checkpoint(relations.sql(text)), text);
      const relation = await define(relations.checkpointed(checkpointId!), () =>
        cluster.run(plans.removeCheckpoint(checkpointId!), 'free a checkpoint'),
      );
      const [counted] = await engine.query<{ n: number }>(`SELECT count(*) AS n FROM ${relation}`);
      return { relation, rows: counted!.n };
    },

    async load(columns, batches) {
      const rest = (async function* () {
        yield* batches;
      })();
      const head: RowBatch[] = [];
      const json: string[][] = [];
      for (let length = 0; length <= maxInlineLength;) {
        const next = await rest.next();
        if (next.done) return define(rowsSql(columns, json.flat()));
        head.push(next.value);
        json.push(jsonRows(columns, next.value));
        length += json.at(-1)!.reduce((sum, row) => sum + row.length, 0);
      }
      const all = (async function* () {
        yield* head;
        yield* rest;
      })();
      return withScope(local, async (scratch) => engine.upload(columns, await scratch.load(columns, all)));
    },

    async upload(columns, localRelation) {
      const folder = await staging.newFolder(store);
      const layout = { store, columns, partitionBy: [] };
      const files = await local.writeParquet({ ...layout, folder: folder.key }, `SELECT * FROM ${localRelation}`);
      const locations = files.map(({ key }) => store.locate(key));
      const body =
        files.length > 0 ? readFiles({ format: 'parquet', locations, columns, select: ['*'] }) : rowsSql(columns, []);
      return define(body, folder.remove);
    },

    read: (files) => define(readFiles(files)),

    scan: async (source) =>
      define(
        source.files.length > 0
          ? scanSql(source, await define(parquetFiles(source)))
          : noRowsSql(scannedColumns(source), 'spark'),
      ),

    async writeParquet(target, sql, params) {
      const folder = await staging.newFolder(target.store);
      const splitBy = target.splitBy && render(target.splitBy, params);
      const files = await writeParquet(cluster, folder.key, { ...target, splitBy }, render(sql, params));
      await folder.remove();
      return files;
    },

    openScope: () => engineIn(scope.open(), session),
    close: scope.close,
  };
  return engine;
}
