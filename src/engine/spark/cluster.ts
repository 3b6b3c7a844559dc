import type { Log } from '../../runtime/log.ts';
import type { SparkAddress } from './address.ts';
import { type Batch, readBatch } from './arrow.ts';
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
  batches(relation: Message, label: string): AsyncIterable<Batch>;
  collect(relation: Message, label: string): Promise<Batch>;
  close(): Promise<void>;
}

export function createCluster(address: SparkAddress, log: Log): Cluster {
  const session = createSession(address);

  async function* execute(plan: Message, label: string): AsyncGenerator<ExecutePlanResponse> {
    const started = performance.now();
    yield* session.execute(plan);
    log.debug(
      `spark ${Math.round(performance.now() - started)} ms: ${label.slice(0, 400).replace(/\s+/g, ' ').slice(0, 90)}`,
    );
  }

  async function* batches(relation: Message, label: string): AsyncGenerator<Batch> {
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
      const all: Batch[] = [];
      for await (const batch of batches(relation, label)) all.push(batch);
      return { columns: all[0]?.columns ?? [], rows: all.flatMap(({ rows }) => rows) };
    },
    close: session.close,
  };
}
