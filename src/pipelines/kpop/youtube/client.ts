// What a failed call to YouTube means, and whether to retry it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { youtube_v3 } from '@googleapis/youtube';
import type { Context } from '../../../engine/context.ts';
import { codeOf, exitCodes, PipelineError, tryLaterError } from '../../../runtime/errors.ts';
import { fetchText } from '../../../runtime/fetch.ts';
import { agentFor } from '../../../runtime/proxy-agents.ts';
import { redact, secret } from '../../../runtime/secrets.ts';
import { secondMs } from '../../../runtime/time.ts';
import { errorOf, type Item } from '../landing/replies.ts';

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

function describeReply({ status, body }: Reply): string {
  if (status === 200) return 'the reply is not a page of results';
  const { reason, message } = errorOf(body);
  return redact([status && `HTTP ${status}`, reason, message.slice(0, 200)].filter(Boolean).join(', '));
}

/** The error for a reply that a retry would not change. Undefined where a retry may succeed. */
function permanentErrorOf(resource: string, reply: Reply): PipelineError | undefined {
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

interface Params {
  search: youtube_v3.Params$Resource$Search$List;
  videos: youtube_v3.Params$Resource$Videos$List;
  playlistItems: youtube_v3.Params$Resource$Playlistitems$List;
  channels: youtube_v3.Params$Resource$Channels$List;
}

export type Resource = keyof Params;
export type Request = { [Name in Resource]: { resource: Name; params: Params[Name] } }[Resource];

export interface Page {
  items: Item[];
  nextPageToken?: string;
}

export interface YouTube {
  /** Calls `<resource>.list`, with retries after a transient failure. Throws a PipelineError, or the reason of `signal`. */
  list(request: Request, signal?: AbortSignal): Promise<Page>;
  /** Calls made so far, failed ones too: YouTube charges for those. */
  calls: Record<Resource, number>;
  /** How many more calls the budget allows. */
  callsLeft(): number;
}

export const pageSize = 50;
/** The calls that list, or get the counts of, this many videos. */
export const callsFor = (videos: number): number => Math.ceil(videos / pageSize);

const maxAttempts = 4;
const firstWaitMs = 250;
const maxWaitMs = 10 * secondMs;
const timeoutMs = 15 * secondMs;

function endpointOf({ YT_API_URL: url }: Context['env']): string | undefined {
  if (!url) return undefined;
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
    throw new PipelineError('YT_API_URL is not an http or https URL. Correct it, or unset it to use YouTube.');
  return url.replace(/(\/youtube\/v3)?\/*$/, '');
}

export async function connectYouTube({ env, log }: Context, budget: number): Promise<YouTube> {
  const key = secret(env.YT_API_KEY?.trim());
  if (!key)
    throw new PipelineError(
      'YT_API_KEY is not set. Put a YouTube Data API key in the environment or in .env, or import files with --from.',
    );
  // The client's own retries would spend quota uncounted.
  const options = { rootUrl: endpointOf(env), retry: false, validateStatus: () => true };
  const agent = agentFor(options.rootUrl ?? 'https://youtube.googleapis.com', env, { keepAlive: true });
  const client = (await import('@googleapis/youtube')).youtube({ version: 'v3', auth: key });
  const calls = { search: 0, videos: 0, playlistItems: 0, channels: 0 };
  const callsLeft = (): number => Object.values(calls).reduce((left, made) => left - made, budget);

  /** In place of the client's transport, whose proxy rules differ from ours and whose errors drop their cause. */
  const transport: typeof fetch = async (url, init) => {
    const headers = Object.fromEntries(new Headers(init?.headers));
    const reply = await fetchText(env, String(url), { headers, agent, signal: init?.signal ?? undefined });
    const kept = ['content-type', 'retry-after'].map((name) => [name, String(reply.headers[name] ?? '')]);
    return new Response(reply.text || null, { status: reply.status, headers: Object.fromEntries(kept) });
  };

  async function send({ resource, params }: Request, signal?: AbortSignal): Promise<Reply> {
    signal?.throwIfAborted();
    calls[resource]++;
    log.debug(`${resource}.list ${JSON.stringify(params)}`);
    const timeout = new AbortController();
    const abort = (): void => timeout.abort();
    const timer = setTimeout(abort, timeoutMs);
    signal?.addEventListener('abort', abort);
    try {
      // Each resource takes its own parameters, which `Request` has already paired with it.
      const api = client[resource] as youtube_v3.Resource$Videos;
      const connection = { agent, fetchImplementation: transport, signal: timeout.signal };
      const { status, data, headers } = await api.list(params, { ...options, ...connection });
      return { status, body: data, retryAfter: Number(new Headers(headers as never).get('retry-after')) || 0 };
    } catch (error) {
      signal?.throwIfAborted();
      const { cause } = error as Error;
      const proxyError = cause instanceof PipelineError ? cause : undefined;
      if (proxyError && proxyError.exitCode !== exitCodes.tryLater)
        throw new PipelineError(
          `YouTube was not asked: ${proxyError.message.replace(/\.?$/, '.')}`,
          proxyError.exitCode,
        );
      // The client's errors hold the URL, and so the key: keep nothing but the code.
      const message = proxyError?.message ?? (timeout.signal.aborted ? undefined : codeOf(error)) ?? 'no reply';
      return { status: 0, body: { error: { message } }, retryAfter: 0 };
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  async function list(request: Request, signal?: AbortSignal): Promise<Page> {
    for (let attempt = 1; ; attempt++) {
      const reply = await send(request, signal);
      const page = pageOf(reply);
      if (page) return page;
      const permanentError = permanentErrorOf(request.resource, reply);
      if (permanentError) throw permanentError;
      const failure = `${request.resource}.list failed (${describeReply(reply)})`;
      if (attempt === maxAttempts || callsLeft() <= 0)
        throw tryLaterError(`YouTube is not answering: ${failure}. Try again later.`);
      const waitMs = Math.min(maxWaitMs, Math.max(reply.retryAfter * secondMs, firstWaitMs * 3 ** (attempt - 1)));
      log.info(`${failure}; trying again`);
      await sleep(waitMs, undefined, { signal });
    }
  }

  return { list, calls, callsLeft };
}

function pageOf({ status, body }: Reply): Page | undefined {
  if (status !== 200 || typeof body !== 'object' || body === null) return undefined;
  const { kind, items, nextPageToken } = body as Partial<Page> & { kind?: string };
  if (Array.isArray(items)) return { items, nextPageToken };
  // `channels.list` leaves `items` out when nothing matches.
  return kind?.endsWith('ListResponse') ? { items: [], nextPageToken } : undefined;
}
