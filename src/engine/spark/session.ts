import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { PipelineError } from '../../runtime/errors.ts';
import type { SparkAddress } from './address.ts';
import type { Channel } from './channel.ts';
import { explain, isConnectionFault, isUnknownOperation } from './failures.ts';
import type { Message } from './plans.ts';
import { type Caller, type ExecutePlanResponse, requests, type Responses } from './protocol.ts';

/** A Spark Connect session, which opens on first use. */
export interface Session {
  /** Runs a plan, and gives each response once, also when the connection breaks and is made again. */
  execute(plan: Message): AsyncIterable<ExecutePlanResponse>;
  /** Cancels what is running, and frees all that the session holds on the cluster. */
  close(): Promise<void>;
}

/** Whatever the cluster's defaults are, our SQL must mean what it means to DuckDB, and our files must be Delta's. */
const settings = {
  'spark.sql.session.timeZone': 'UTC',
  'spark.sql.ansi.enabled': 'true',
  'spark.sql.caseSensitive': 'false',
  'spark.sql.timestampType': 'TIMESTAMP_LTZ',
  'spark.sql.legacy.timeParserPolicy': 'CORRECTED',
  'spark.sql.parser.escapedStringLiterals': 'false',
  // Otherwise ${…} in a user's text is replaced, even inside a string.
  'spark.sql.variable.substitute': 'false',
  'spark.sql.json.enableExactStringParsing': 'false',
  'spark.sql.files.ignoreMissingFiles': 'false',
  'spark.sql.files.ignoreCorruptFiles': 'false',
  'spark.sql.parquet.outputTimestampType': 'TIMESTAMP_MICROS',
  'spark.sql.parquet.datetimeRebaseModeInWrite': 'CORRECTED',
  'spark.sql.parquet.writeLegacyFormat': 'false',
  'spark.sql.adaptive.enabled': 'true',
  // Past 32 files, Spark would otherwise start a job only to look at them.
  'spark.sql.sources.parallelPartitionDiscovery.threshold': '1000',
};

const heartbeatMs = 10_000;
const callTimeoutMs = 60_000;
const closeTimeoutMs = 5000;
/** The waits before each new try on a broken connection. */
const retryDelaysMs = [100, 400, 1000, 1500, 3000, 4000];

export function createSession(address: SparkAddress): Session {
  const caller: Caller = { sessionId: randomUUID(), user: address.user };
  let opening: Promise<Channel> | undefined;
  let channel: Channel | undefined;
  let heartbeat: NodeJS.Timeout | undefined;
  /** Why the session can run nothing more. */
  let ended: PipelineError | undefined;
  let isLost = false;

  function markLost(cause: unknown): PipelineError {
    isLost = true;
    ended ??= explain(cause, address.endpoint, caller.serverSessionId !== undefined);
    channel?.close();
    return ended;
  }

  async function open(): Promise<Channel> {
    // Imported here, so that a run with no work for the cluster loads neither gRPC nor protobuf.
    const opened = (await import('./channel.ts')).openChannel(address);
    channel = opened;
    const configure = (values: Record<string, string>): Promise<Responses['Config']> =>
      opened.call('Config', requests.configure(caller, values), callTimeoutMs);
    try {
      caller.serverSessionId = (await configure(settings)).serverSideSessionId;
    } catch (error) {
      throw markLost(error);
    }
    // A machine that loses power closes no connection, so only a request that times out shows that it is gone.
    const ping = (): void => {
      if (ended) return;
      configure({}).catch((error) => {
        if (!isConnectionFault(error)) markLost(error);
      });
    };
    heartbeat = setInterval(ping, heartbeatMs).unref();
    return opened;
  }

  async function* execute(plan: Message): AsyncGenerator<ExecutePlanResponse> {
    if (ended) throw ended;
    opening ??= open();
    const opened = await opening;
    const operationId = randomUUID();
    const release = (responseId?: string): void => {
      if (ended) return;
      opened.call('ReleaseExecute', requests.release(caller, operationId, responseId), callTimeoutMs).catch(() => {});
    };
    let lastId: string | undefined;
    let isSent = false;
    let faults = 0;
    try {
      // The server ends a long call after about two minutes, and expects to be asked for the rest.
      while (!ended) {
        const responses = isSent
          ? opened.stream('ReattachExecute', requests.reattach(caller, operationId, lastId))
          : opened.stream('ExecutePlan', requests.execute(caller, operationId, plan));
        isSent = true;
        try {
          for await (const response of responses) {
            lastId = response.responseId;
            faults = 0;
            yield response;
            if (response.resultComplete) return;
            if (response.arrowBatch) release(lastId);
          }
        } catch (error) {
          if (ended) break;
          const neverArrived = faults > 0 && lastId === undefined && isUnknownOperation(error);
          if (!neverArrived && !isConnectionFault(error)) throw explain(error, address.endpoint, true);
          if (faults === retryDelaysMs.length) throw markLost(error);
          isSent = !neverArrived;
          await sleep(retryDelaysMs[faults]);
          faults++;
        }
      }
      throw ended;
    } finally {
      release();
    }
  }

  return {
    execute,
    async close() {
      ended ??= new PipelineError('The Spark job was cancelled.');
      clearInterval(heartbeat);
      if (channel && caller.serverSessionId && !isLost) {
        await channel.call('Interrupt', requests.interrupt(caller), closeTimeoutMs).catch(() => {});
        await channel.call('ReleaseSession', requests.endSession(caller), closeTimeoutMs).catch(() => {});
      }
      channel?.close();
    },
  };
}
