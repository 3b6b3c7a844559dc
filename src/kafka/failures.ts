import { codeOf, messageOf, PipelineError, tryLaterError } from '../runtime/errors.ts';

/** The client wraps errors in errors. This lists them all, outermost first. */
function causes(error: unknown): Record<string, unknown>[] {
  if (!(error instanceof Error)) return [];
  const inner = error instanceof AggregateError ? error.errors : [error.cause];
  return [error as Error & Record<string, unknown>, ...inner.flatMap(causes)];
}

/** The protocol's names for what the broker refused, such as NOT_LEADER_OR_FOLLOWER. */
export function brokerErrors(error: unknown): string[] {
  return causes(error).flatMap(({ apiId }) => (typeof apiId === 'string' ? [apiId] : []));
}

/** Whether the broker has forgotten a producer, as it does one that has been idle for a week. */
export function isExpiredProducer(error: unknown): boolean {
  return brokerErrors(error).some((name) => name === 'INVALID_PRODUCER_ID_MAPPING' || name === 'UNKNOWN_PRODUCER_ID');
}

export function rootCause(error: unknown): string {
  const root = causes(error).at(-1);
  return (brokerErrors(error)[0] ?? messageOf(root ?? error)).replace(/\.?\s*$/, '').split('\n')[0]!;
}

const certificateCodes = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY|^ERR_(SSL|OSSL|TLS)_/;
const retriable = new Set(['CONCURRENT_TRANSACTIONS', 'OPERATION_NOT_ATTEMPTED']);
const fenced = new Set(['PRODUCER_FENCED', 'INVALID_PRODUCER_EPOCH', 'INVALID_TXN_STATE']);

/** What to tell the user about a failure that a retry cannot fix; undefined for one that it can. */
export function permanentFailure(error: unknown, action: string): PipelineError | undefined {
  if (error instanceof PipelineError) return error;
  const chain = causes(error);
  const names = brokerErrors(error);
  const fail = (advice: string): PipelineError =>
    new PipelineError(`Kafka: cannot ${action}: ${rootCause(error)}. ${advice}`, undefined, { cause: error });

  if (chain.some((cause) => certificateCodes.test(codeOf(cause) ?? ''))) {
    return fail("Check that the port speaks TLS, and name the broker's authority with --tls-ca.");
  }
  if (names.some((name) => name.includes('SASL'))) {
    return fail('Check --sasl-mechanism, --sasl-username and KAFKA_SASL_PASSWORD.');
  }
  if (names.some((name) => name.endsWith('AUTHORIZATION_FAILED'))) return fail("Check this user's ACLs.");
  if (names.some((name) => fenced.has(name))) {
    return tryLaterError(
      `Kafka: cannot ${action}: another run on this lake took over, or the transaction timed out. Keep one run.`,
      error,
    );
  }
  const isPermanent = chain.some(({ apiId, canRetry }) => apiId && !canRetry && !retriable.has(apiId as string));
  if (isPermanent) return fail("See the broker's log.");
  const fromClient = chain.some((cause) => codeOf(cause)?.startsWith('PLT_KFK_'));
  return fromClient ? undefined : fail('Run with --verbose for the details.');
}
