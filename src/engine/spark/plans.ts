// What we ask Spark to compute, as the Relation and Plan messages of connect.proto.
import { randomUUID } from 'node:crypto';

/** A message of connect.proto, with its field names in camel case and its enum values by name. */
export type Message = Readonly<Record<string, unknown>>;

export type Options = Record<string, string>;

const expression = (sql: string): Message => ({ expressionString: { expression: sql } });

export const relations = {
  sql: (query: string): Message => ({ sql: { query } }),
  read: (format: string, paths: string[], options: Options, schema?: string): Message => ({
    read: { dataSource: { format, schema, options, paths } },
  }),
  select: (input: Message, columns: string[]): Message => ({
    project: { input, expressions: columns.map(expression) },
  }),
  /** The key and the measures of each group. */
  aggregate: (input: Message, key: string, measures: string[]): Message => ({
    aggregate: {
      input,
      groupType: 'GROUP_TYPE_GROUPBY',
      groupingExpressions: [expression(key)],
      aggregateExpressions: measures.map(expression),
    },
  }),
  /** The same rows, which Spark counts as they pass. Counts that run at the same time must differ in name. */
  counted: (input: Message): Message => ({
    common: { planId: 1 },
    collectMetrics: { input, name: randomUUID(), metrics: [expression('count(1)')] },
  }),
  checkpointed: (relationId: string): Message => ({ cachedRemoteRelation: { relationId } }),
};

export const plans = {
  query: (root: Message): Message => ({ root }),
  statement: (sql: string): Message => ({ command: { sqlCommand: { input: relations.sql(sql) } } }),
  view: (name: string, input: Message): Message => ({
    command: { createDataframeView: { input, name, replace: true } },
  }),
  /** Computes the rows now, and keeps them on the executors. */
  checkpoint: (relation: Message): Message => ({
    command: { checkpointCommand: { relation, local: true, eager: true } },
  }),
  removeCheckpoint: (relationId: string): Message => ({
    command: { removeCachedRemoteRelationCommand: { relation: { relationId } } },
  }),
  writeParquet: (input: Message, path: string, partitioningColumns: string[], options: Options): Message => ({
    command: {
      writeOperation: {
        input,
        source: 'parquet',
        path,
        mode: 'SAVE_MODE_ERROR_IF_EXISTS',
        partitioningColumns,
        options,
      },
    },
  }),
};
