import { exitCodes, messageOf, PipelineError, tryLaterError } from '../../runtime/errors.ts';

/** https://grpc.io/docs/guides/status-codes/ */
const status = {
  cancelled: 1,
  deadlineExceeded: 4,
  permissionDenied: 7,
  unimplemented: 12,
  unavailable: 14,
  unauthenticated: 16,
};

const brokenConnection = /RST_STREAM|ECONNRESET|EPIPE|INVALID_CURSOR\.DISCONNECTED/;
const lostWork =
  /INVALID_HANDLE\.|OPERATION_CANCELED|CHECKPOINT_RDD_BLOCK_ID_NOT_FOUND|ExecutorLostFailure|FetchFailed|SparkContext.*(shut ?down|stopped)|stopped SparkContext|Master removed our application|[Jj]ob \d+ cancelled/;
const badCertificate = /certificate|CERT_/i;

export const sharedLakeAdvice = 'Every Spark node must see the lake at the same path, or the lake must be on S3.';

const advice: [pattern: RegExp, advice: string][] = [
  [/S3AFileSystem not found|No FileSystem for scheme/, 'Add hadoop-aws to the cluster.'],
  [/NoAuthWithAWS|AccessDenied|Status Code: 403/, 'The cluster needs S3 credentials of its own, in fs.s3a.*.'],
  [/PATH_NOT_FOUND|FILE_NOT_EXIST|FileNotFound|Mkdirs failed|Permission denied/, sharedLakeAdvice],
  [/OutOfMemory/, 'Give the executors more memory, or raise spark.sql.shuffle.partitions.'],
];

const statusOf = (error: unknown): unknown => (error as { code?: unknown }).code;
const detailsOf = (error: unknown): string => (error as { details?: string }).details ?? messageOf(error);

/** Whether the connection failed, and not the work, so that asking again may succeed. */
export function isConnectionFault(error: unknown): boolean {
  if (statusOf(error) === status.unavailable) return !badCertificate.test(detailsOf(error));
  return statusOf(error) === status.cancelled || brokenConnection.test(detailsOf(error));
}

export function isUnknownOperation(error: unknown): boolean {
  return detailsOf(error).includes('INVALID_HANDLE.OPERATION_NOT_FOUND');
}

/** A gRPC error as one line for the user. `wasConnected` tells a cluster that was lost from one never reached. */
export function explain(cause: unknown, endpoint: string, wasConnected: boolean): PipelineError {
  const details = detailsOf(cause);
  const brief = details
    .trim()
    .split('\n', 1)[0]!
    .replace(/ Resolution note:.*/, '')
    .slice(0, 400)
    .replace(/[.;\s]+$/, '');
  const failed = (message: string): PipelineError => new PipelineError(message, exitCodes.failed, { cause });
  const code = statusOf(cause);
  if (code === status.unauthenticated || code === status.permissionDenied) {
    return failed(`Spark at ${endpoint} refused the token (${brief}). Check token= in --spark-url.`);
  }
  if (code === status.unimplemented) {
    return failed(`${endpoint} is not a Spark Connect server of version 4.0 or later. Check --spark-url.`);
  }
  if (code === status.unavailable && badCertificate.test(details)) {
    return failed(
      `Spark at ${endpoint} has a certificate that is not trusted (${brief}). Name its authority in NODE_EXTRA_CA_CERTS.`,
    );
  }
  if (isConnectionFault(cause) || code === status.deadlineExceeded || lostWork.test(details)) {
    const message = wasConnected
      ? `Lost Spark at ${endpoint} (${brief}). The step committed nothing; run it again when the cluster is back.`
      : `Cannot reach Spark at ${endpoint} (${brief}). Check --spark-url, its use_ssl, and that the cluster is up.`;
    return tryLaterError(message, cause);
  }
  const next = advice.find(([pattern]) => pattern.test(details))?.[1] ?? 'Run it again with --verbose for details.';
  return failed(`Spark failed: ${brief}. ${next}`);
}
