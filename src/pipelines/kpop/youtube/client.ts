import { setTimeout as sleep } from 'node:timers/promises';
import type { youtube_v3 } from '@googleapis/youtube';
import type { Context } from '../../../engine/context.ts';
import { codeOf, exitCodes, PipelineError, tryLaterError } from '../../../runtime/errors.ts';
import { fetchText } from '../../../runtime/fetch.ts';
import { agentFor } from '../../../runtime/proxy-agents.ts';
import { secret } from '../../../runtime/secrets.ts';
import { dayMs, hourMs, minuteMs, secondMs } from '../../../runtime/time.ts';
import { formatAge } from '../../../terminal/format.ts';
import type { Item } from '../landing/replies.ts';
import { describeReply, isRateLimit, permanentErrorOf, type Reply, WrongClockError } from './errors.ts';

interface Params {
  search: youtube_v3.Params$Resource$Search$List;
  videos: youtube_v3.Params$Resource$Videos$List;
  videoStats: youtube_v3.Params$Resource$Videos$Batchgetstats;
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
  /** One call, with retries after a transient failure. Throws a PipelineError, or the reason of `signal`. */
  list(request: Request, signal?: AbortSignal): Promise<Page>;
  /** Calls made so far, failed ones too: YouTube charges for those. */
  calls: Record<Resource, number>;
  /** How many more calls each budget allows. */
  callsLeft(): number;
  statsLeft(): number;
}

export const pageSize = 50;
/** The calls that list, or get the counts of, this many videos. */
export const callsFor = (videos: number): number => Math.ceil(videos / pageSize);

const methodOf = (resource: Resource): string =>
  resource === 'videoStats' ? 'videos.batchGetStats' : `${resource}.list`;

const timeoutMs = 15 * secondMs;
/** The waits before each further try. Those for a rate limit, which lasts up to a minute, add up to more than that. */
const waitsMs = { failure: [250, 750, 2250], rateLimit: [250, 2000, 5000, 10_000, 20_000, 30_000] };
const maxRetryAfterMs = { failure: 10 * secondMs, rateLimit: 65 * secondMs };
/** An hour's error moves views between days, and half a day's turns trends around. */
const clockErrorMs = { noted: 5 * minuteMs, refused: hourMs };

function endpointOf({ YT_API_URL: url }: Context['env']): string | undefined {
  if (!url) return undefined;
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
    throw new PipelineError('YT_API_URL is not an http or https URL. Correct it, or unset it to use YouTube.');
  return url.replace(/(\/youtube\/v3)?\/*$/, '');
}

export async function connectYouTube(context: Context, budget: number, statsBudget = 0): Promise<YouTube> {
  const { env, log } = context;
  const key = secret(env.YT_API_KEY?.trim());
  if (!key)
    throw new PipelineError(
      'YT_API_KEY is not set. Put a YouTube Data API key in the environment or in .env, or import files with --from.',
    );
  // The client's own retries would spend quota uncounted.
  const options = { rootUrl: endpointOf(env), retry: false, validateStatus: () => true };
  const agent = agentFor(options.rootUrl ?? 'https://youtube.googleapis.com', env, { keepAlive: true });
  const client = (await import('@googleapis/youtube')).youtube({ version: 'v3', auth: key });
  const calls = { search: 0, videos: 0, videoStats: 0, playlistItems: 0, channels: 0 };
  const callsLeft = (): number => budget - calls.search - calls.videos - calls.playlistItems - calls.channels;
  const statsLeft = (): number => statsBudget - calls.videoStats;
  let isClockChecked = false;

  /** In place of the client's transport, whose proxy rules differ from ours and whose errors drop their cause. */
  const transport: typeof fetch = async (url, init) => {
    const headers = Object.fromEntries(new Headers(init?.headers));
    const reply = await fetchText(env, String(url), { headers, agent, signal: init?.signal ?? undefined });
    const kept = ['content-type', 'retry-after', 'date'].map((name) => [name, String(reply.headers[name] ?? '')]);
    return new Response(reply.text || null, { status: reply.status, headers: Object.fromEntries(kept) });
  };

  async function send({ resource, params }: Request, signal?: AbortSignal): Promise<Reply> {
    signal?.throwIfAborted();
    calls[resource]++;
    log.debug(`${methodOf(resource)} ${JSON.stringify(params)}`);
    const timeout = new AbortController();
    const abort = (): void => timeout.abort();
    const timer = setTimeout(abort, timeoutMs);
    signal?.addEventListener('abort', abort);
    try {
      const connection = { ...options, agent, fetchImplementation: transport, signal: timeout.signal };
      // Each resource takes its own parameters, which `Request` has already paired with it.
      const reply = await (resource === 'videoStats'
        ? client.videos.batchGetStats(params, connection)
        : (client[resource] as youtube_v3.Resource$Videos).list(params, connection));
      const headers = new Headers(reply.headers as never);
      const retryAfter = Number(headers.get('retry-after')) || 0;
      return { status: reply.status, body: reply.data, retryAfter, date: Date.parse(headers.get('date') ?? '') };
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
      return { status: 0, body: { error: { message } }, retryAfter: 0, date: NaN };
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  async function list(request: Request, signal?: AbortSignal): Promise<Page> {
    const method = methodOf(request.resource);
    const left = request.resource === 'videoStats' ? statsLeft : callsLeft;
    for (let retries = 0; ; retries++) {
      const reply = await send(request, signal);
      const page = pageOf(reply);
      if (page) {
        if (!isClockChecked) checkClock(context, reply.date);
        isClockChecked = true;
        return page;
      }
      const permanentError = permanentErrorOf(method, reply);
      if (permanentError) throw permanentError;
      const failure = `${method} failed (${describeReply(reply)})`;
      const kind = isRateLimit(reply) ? 'rateLimit' : 'failure';
      const waitMs = waitsMs[kind][retries];
      if (waitMs === undefined || left() <= 0)
        throw tryLaterError(`YouTube is not answering: ${failure}. Try again later.`);
      log.info(`${failure}; trying again`);
      await sleep(Math.max(waitMs, Math.min(reply.retryAfter * secondMs, maxRetryAfterMs[kind])), undefined, {
        signal,
      });
    }
  }

  return { list, calls, callsLeft, statsLeft };
}

function pageOf({ status, body }: Reply): Page | undefined {
  if (status !== 200 || typeof body !== 'object' || body === null) return undefined;
  const { kind, items, nextPageToken } = body as Partial<Page> & { kind?: string };
  if (Array.isArray(items)) return { items, nextPageToken };
  // A reply may leave `items` out when nothing matches.
  return /(List|Stats)Response$/.test(kind ?? '') ? { items: [], nextPageToken } : undefined;
}

/** Counts are stamped with this machine's time, so it must be YouTube's. A replay sets its own, but not a future one. */
function checkClock({ env, log, now }: Context, youtubeTime: number): void {
  const aheadMs = now() - youtubeTime;
  if (Number.isNaN(aheadMs) || Math.abs(aheadMs) <= clockErrorMs.noted) return;
  const difference = `${formatAge(Math.abs(aheadMs))} ${aheadMs > 0 ? 'ahead of' : 'behind'} YouTube's clock (${new Date(youtubeTime).toISOString()})`;
  if (env.PIPELINE_NOW) {
    if (aheadMs > dayMs) log.warn(`PIPELINE_NOW is ${difference}, so these counts are dated in the future.`);
  } else if (Math.abs(aheadMs) <= clockErrorMs.refused) {
    log.warn(`This machine's clock is ${difference}. Set it, since every count gets its time.`);
  } else {
    throw new WrongClockError(
      `This machine's clock is ${difference}, so nothing was stored. Set the clock, and run this again.`,
    );
  }
}
