// What a failed call to YouTube means, and whether to retry it.
import { exitCodes, PipelineError, tryLaterError } from '../../../runtime/errors.ts';
import { redact } from '../../../runtime/secrets.ts';
import { errorOf } from './replies.ts';

/** Search has a daily quota of its own, so this leaves the other calls working. */
export class SearchQuotaError extends PipelineError {}
/** One request was wrong, or named something that does not exist. Others may still work. */
export class RequestError extends PipelineError {}
export class NoSuchChannelError extends RequestError {}

export interface Reply {
  /** 0 when no reply came. */
  status: number;
  body: unknown;
  /** In seconds. */
  retryAfter: number;
}

export function describeReply({ status, body }: Reply): string {
  if (status === 200) return 'the reply is not a page of results';
  const { reason, message } = errorOf(body);
  return redact([status && `HTTP ${status}`, reason, message.slice(0, 200)].filter(Boolean).join(', '));
}

/** The error for a reply that a retry would not change. Undefined where a retry may succeed. */
export function permanentErrorOf(resource: string, reply: Reply): PipelineError | undefined {
  const { status, body } = reply;
  const { reason, message } = errorOf(body);
  const reset = 'It resets at midnight Pacific time.';
  const isDailyLimit = reason === 'quotaExceeded' || reason === 'dailyLimitExceeded';
  if (/Search Queries per day/i.test(JSON.stringify(body ?? '')) || (isDailyLimit && resource === 'search'))
    return new SearchQuotaError(`Today's YouTube search quota is spent. ${reset}`, exitCodes.tryLater);
  if (isDailyLimit) return tryLaterError(`Today's YouTube quota is spent. ${reset}`);
  if (status < 400 || status === 408 || status === 429 || status >= 500 || /rateLimitExceeded/i.test(reason))
    return undefined;
  if (reason === 'keyInvalid' || /API key (not valid|expired)/i.test(message))
    return new PipelineError('YouTube says that the API key is not valid. Check YT_API_KEY.');
  if (status === 401 || (status === 403 && !reason.startsWith('playlist')))
    return new PipelineError(
      `YouTube refused the key (${describeReply(reply)}). Check that YT_API_KEY may use the YouTube Data API v3.`,
    );
  if (reason === 'playlistNotFound')
    return new NoSuchChannelError('no such channel, or it has no uploads. Check the id.');
  return new RequestError(`YouTube refused ${resource}.list (${describeReply(reply)}).`);
}
