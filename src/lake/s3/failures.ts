import { codeOf, exitCodes, messageOf, PipelineError, tryLaterError } from '../../runtime/errors.ts';
import { ProxyError } from '../../runtime/proxy-agents.ts';

const transientName =
  /^(TimeoutError|AbortError|RequestTimeout|SlowDown|InternalError|ConditionalRequestConflict|KMS\.ThrottlingException)$/;
const networkCode = /^(ECONN|EHOST|ENET|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|EADDRNOTAVAIL|HPE_|ERR_STREAM_PREMATURE)/;

const advice: [name: RegExp, advice: string][] = [
  [/NoSuchBucket/, 'Create the bucket, or check its name and AWS_ENDPOINT_URL.'],
  [/InvalidAccessKeyId|SignatureDoesNotMatch/, 'Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or the profile.'],
  [/ExpiredToken|InvalidToken/, 'Renew the session credentials.'],
  [/RequestTimeTooSkewed/, "Set this machine's clock."],
  [/PermanentRedirect|AuthorizationHeaderMalformed/, "Set AWS_REGION to the bucket's region."],
  [/AccessDenied|403/, 'Allow s3:ListBucket, s3:GetObject, s3:PutObject and s3:DeleteObject for these credentials.'],
  [/CERT|SSL|TLS/, 'Check AWS_ENDPOINT_URL; NODE_EXTRA_CA_CERTS names a private certificate authority.'],
];

const messageAdvice: [pattern: RegExp, advice: string][] = [
  [/^KMS\.(?!AccessDenied)/, "The bucket's KMS key cannot be used: check that it exists and is enabled."],
  [
    /^KMS\.|\bkms:[A-Z]|customer master key/,
    'The bucket is encrypted with a KMS key: allow kms:GenerateDataKey and kms:Decrypt on that key, in its policy and for these credentials.',
  ],
];

export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
}

export function nameOf(error: unknown): string {
  return error instanceof Error ? error.name : '';
}

/** 409 is S3's answer to two conditional writes of one key at the same moment. */
export function isTransient(error: unknown): boolean {
  if (error instanceof ProxyError) return error.exitCode === exitCodes.tryLater;
  const status = statusOf(error) ?? 0;
  if (status === 501) return false;
  const isBusy = status >= 500 || [408, 409, 429].includes(status);
  return isBusy || transientName.test(nameOf(error)) || networkCode.test(codeOf(error) ?? '');
}

export function unavailable(error: unknown, action: string, attempts: number, endpoint = 'S3'): PipelineError {
  const tries = attempts === 1 ? '1 attempt' : `${attempts} attempts`;
  return tryLaterError(`Could not ${action}: ${endpoint} failed ${tries} (${causeOf(error)}). Try again later.`, error);
}

export function refused(error: unknown, action: string): PipelineError {
  const cause = causeOf(error);
  const next = adviceFor(error, cause);
  return new PipelineError(`Could not ${action} (${cause}). ${next}`, undefined, { cause: error });
}

function adviceFor(error: unknown, cause: string): string {
  if (error instanceof ProxyError) return 'Check the proxy, or list the store in NO_PROXY.';
  // S3 names these denials AccessDenied like any other, and only their message tells them apart.
  const said = `${nameOf(error)} ${messageOf(error)}`;
  const byMessage = messageAdvice.find(([pattern]) => pattern.test(said));
  return (byMessage ?? advice.find(([name]) => name.test(cause)))?.[1] ?? 'Check AWS_ENDPOINT_URL and the bucket.';
}

/** The server's own message is left out, since it may quote the signed request. */
function causeOf(error: unknown): string {
  const status = statusOf(error);
  if (nameOf(error) === 'TimeoutError' && !codeOf(error)) return 'timed out';
  if (status === undefined || status < 300) return codeOf(error) ?? messageOf(error).split('\n')[0]!;
  return /^(Unknown|Error|\d+)/.test(nameOf(error)) ? `HTTP ${status}` : `HTTP ${status} ${nameOf(error)}`;
}
