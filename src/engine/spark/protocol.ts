// The requests and responses of a Spark Connect session, as connect.proto names them.
import type { Message, Options } from './plans.ts';

/** The fields that we read from each method's response. */
export interface Responses {
  Config: { serverSideSessionId?: string };
  ExecutePlan: ExecutePlanResponse;
  ReattachExecute: ExecutePlanResponse;
  ReleaseExecute: object;
  Interrupt: object;
  ReleaseSession: object;
}

export type Method = keyof Responses;

export interface ExecutePlanResponse {
  responseId?: string;
  arrowBatch?: { data?: Uint8Array };
  observedMetrics?: { values?: { long?: number }[] }[];
  checkpointCommandResult?: { relation: { relationId: string } };
  /** Present in an operation's last response. */
  resultComplete?: object;
}

export interface Caller {
  sessionId: string;
  user: string;
  /** Once known, it makes a restarted server refuse us, where it would otherwise open a blank session. */
  serverSessionId?: string;
}

const clientType = 'pipeline';

const sessionOf = ({ sessionId, user }: Caller): Message => ({
  sessionId,
  userContext: { userId: user, userName: user },
});

export const requests = {
  configure: (caller: Caller, settings: Options): Message => ({
    ...sessionOf(caller),
    operation: { set: { pairs: Object.entries(settings).map(([key, value]) => ({ key, value })) } },
    clientType,
    clientObservedServerSideSessionId: caller.serverSessionId,
  }),
  execute: (caller: Caller, operationId: string, plan: Message): Message => ({
    ...sessionOf(caller),
    plan,
    clientType,
    requestOptions: [{ reattachOptions: { reattachable: true } }],
    operationId,
    clientObservedServerSideSessionId: caller.serverSessionId,
  }),
  reattach: (caller: Caller, operationId: string, lastResponseId?: string): Message => ({
    ...sessionOf(caller),
    operationId,
    lastResponseId,
    clientObservedServerSideSessionId: caller.serverSessionId,
  }),
  /** Lets the server drop the responses up to one, or with none given, the whole operation. */
  release: (caller: Caller, operationId: string, responseId?: string): Message => ({
    ...sessionOf(caller),
    operationId,
    ...(responseId ? { releaseUntil: { responseId } } : { releaseAll: {} }),
  }),
  interrupt: (caller: Caller): Message => ({ ...sessionOf(caller), interruptType: 'INTERRUPT_TYPE_ALL' }),
  endSession: sessionOf,
};
