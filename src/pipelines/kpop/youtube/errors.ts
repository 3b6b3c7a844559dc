// What a failed call to YouTube means, and whether to retry it.
import { exitCodes, PipelineError } from '../../../runtime/errors.ts';
import { redact } from '../../../runtime/secrets.ts';
import { errorOf } from '../landing/replies.ts';

/** One of a key's three daily quotas is spent. Calls on the other two still work. */
export class QuotaError extends PipelineError {
  constructor(quota: string) {
    super(`Today's YouTube ${quota} is spent. It resets at midnight Pacific time.`, exitCodes.tryLater);
  }
}
export class SearchQuotaError extends QuotaError {}
/** One request was wrong, or named something that does not exist. Others may still work. */
export class RequestError extends PipelineError {}
export class NoSuchChannelError extends RequestError {}
/** A channel that did exist. */
export class ClosedChannelError extends NoSuchChannelError {}
/** Nothing that was read may be stored, since it would get the wrong time. */
export class WrongClockError extends PipelineError {}

export interface Reply {
  /** 0 when no reply came. */
  status: number;
  body: unknown;
  /** In seconds. */
  retryAfter: number;
  /** The server's time; NaN where it gave none. */
  date: number;
}

export function describeReply({ status, body }: Reply): string {
  if (status === 200) return 'the reply is not a page of results';
  const { reason, message } = errorOf(body);
  return redact([status && `HTTP ${status}`, reason, message.slice(0, 200)].filter(Boolean).join(', '));
}

export const isRateLimit = ({ status, body }: Reply): boolean =>
  status === 429 || /rateLimitExceeded/i.test(errorOf(body).reason);

/** The error for a reply that a retry would not change. Undefined where a retry may succeed. */
export function permanentErrorOf(method: string, reply: Reply): PipelineError | undefined {
  const { status, body } = reply;
  const { reason, message } = errorOf(body);
  const text = JSON.stringify(body ?? '');
  const isDailyLimit = /^(quota|dailyLimit)Exceeded$/.test(reason) || (isRateLimit(reply) && /per day/i.test(text));
  if (isDailyLimit) return method === 'search.list' ? new SearchQuotaError('search quota') : new QuotaError('quota');
  if (status < 400 || status === 408 || status >= 500 || isRateLimit(reply)) return undefined;
  if (reason === 'keyInvalid' || /API key (not valid|expired)/i.test(message))
    return new PipelineError('YouTube says that the API key is not valid. Check YT_API_KEY.');
  if (reason === 'channelSuspended') return new ClosedChannelError('YouTube has suspended this channel.');
  if (reason === 'channelClosed') return new ClosedChannelError('this channel has been closed.');
  if (reason === 'playlistNotFound' || reason === 'channelNotFound')
    return new NoSuchChannelError('no such channel, or it has no uploads. Check the id.');
  if (status === 401 || (status === 403 && !/^(playlist|channel)/.test(reason)))
    return new PipelineError(
      `YouTube refused the key (${describeReply(reply)}). Check that YT_API_KEY may use the YouTube Data API v3.`,
    );
  return new RequestError(`YouTube refused ${method} (${describeReply(reply)}).`);
}
