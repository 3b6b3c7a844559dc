import type { Log } from '../../runtime/log.ts';
import type { ResultSet } from '../engine.ts';
import { sqlExcerpt } from '../sql.ts';
import type { SparkAddress } from './address.ts';
import { readBatch } from './arrow.ts';
import { type Message, plans } from './plans.ts';
import type { ExecutePlanResponse } from './protocol.ts';
import { createSession } from './session.ts';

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
