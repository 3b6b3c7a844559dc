import { type DataType, tableFromIPC, Type } from '@uwdata/flechette';
import type { Log } from '../../runtime/log.ts';
import { dayOf } from '../../runtime/time.ts';
import type { ResultSet, Value } from '../engine.ts';
import { sqlExcerpt } from '../sql.ts';
import type { SparkAddress } from './address.ts';
import { type Message, plans } from './plans.ts';
import type { ExecutePlanResponse } from './protocol.ts';
import { createSession } from './session.ts';

/** One of Spark's Arrow batches, with values as `Value` describes them. */
export function readBatch(bytes: Uint8Array): ResultSet {
  // A copy, because typed arrays need an alignment that a slice of a gRPC message does not have.
  const table = tableFromIPC(new Uint8Array(bytes), { useBigInt: true, useBigIntTimestamp: true });
  const rows = Array.from({ length: table.numRows }, (): Value[] => []);
  table.schema.fields.forEach(({ type }, column) => {
    let row = 0;
    for (const value of table.getChildAt(column)) rows[row++]!.push(plain(value, type));
  });
  return { columns: table.schema.fields.map(({ name }) => name), rows };
}

function plain(value: unknown, type: DataType): Value {
  if (value === null || value === undefined) return null;
  switch (type.typeId) {
    case Type.Int:
      return Number.isSafeInteger(Number(value)) ? Number(value) : (value as bigint);
    case Type.Date:
      return dayOf(value as number);
    case Type.Timestamp:
      return new Date(Math.floor(Number(value) / 1000)).toISOString();
    case Type.List:
      return Array.from(value as Iterable<unknown>, (item) => plain(item, type.children[0].type));
    case Type.Struct:
      return Object.fromEntries(
        type.children.map(({ name, type }) => [name, plain((value as Record<string, unknown>)[name], type)]),
      );
    case Type.Map: {
      const [keys, items] = (type.children[0].type as DataType & { typeId: typeof Type.Struct }).children;
      const entries = value as [unknown, unknown][];
      return Object.fromEntries(
        entries.map(([key, item]) => [String(plain(key, keys!.type)), plain(item, items!.type)]),
      );
    }
    default:
      return value as Value;
  }
}

interface Outcome {
  /** From `plans.checkpoint`. */
  checkpointId?: string;
  /** From a plan with `relations.counted` in it. */
  countedRows?: number;
}

/** Runs plans, and turns their responses into results. Each `label` is for the verbose log. */
export interface Cluster {
  run(plan: Message, label: string): Promise<Outcome>;
  batches(relation: Message, label: string): AsyncIterable<ResultSet>;
  collect(relation: Message, label: string): Promise<ResultSet>;
  close(): Promise<void>;
}

export function createCluster(address: SparkAddress, log: Log): Cluster {
  const session = createSession(address);

  async function* execute(plan: Message, label: string): AsyncGenerator<ExecutePlanResponse> {
    const started = performance.now();
    yield* session.execute(plan);
    log.debug(`spark ${Math.round(performance.now() - started)} ms: ${sqlExcerpt(label)}`);
  }

  async function* batches(relation: Message, label: string): AsyncGenerator<ResultSet> {
    for await (const { arrowBatch } of execute(plans.query(relation), label)) {
      if (arrowBatch?.data) yield readBatch(arrowBatch.data);
    }
  }

  return {
    async run(plan, label) {
      const outcome: Outcome = {};
      for await (const { checkpointCommandResult, observedMetrics } of execute(plan, label)) {
        outcome.checkpointId ??= checkpointCommandResult?.relation.relationId;
        outcome.countedRows ??= observedMetrics?.[0]?.values?.[0]?.long;
      }
      return outcome;
    },
    batches,
    async collect(relation, label) {
      const all: ResultSet[] = [];
      for await (const batch of batches(relation, label)) all.push(batch);
      return { columns: all[0]?.columns ?? [], rows: all.flatMap(({ rows }) => rows) };
    },
    close: session.close,
  };
}
