import type { Agent, IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { Env } from './env.ts';

export interface FetchRequest {
  method?: string;
  headers?: Record<string, string>;
  body?: Uint8Array | string;
  /** Ends the request, which then throws the signal's reason. Without one there is no time limit. */
  signal?: AbortSignal;
  /** From `agentFor`, to keep a connection open between requests. */
  agent?: Agent;
}

export interface FetchReply {
  status: number;
  ok: boolean;
  headers: IncomingHttpHeaders;
  /** The whole body, as UTF-8. */
  text: string;
}

const maxRedirects = 10;

/**
 * One HTTP exchange that honours HTTPS_PROXY, HTTP_PROXY and NO_PROXY, which Node's own `fetch` ignores. It follows
 * redirects and reads gzip. It throws the system's error, with its `code`, or a PipelineError that names the proxy.
 */
export async function fetchText(env: Env, address: string | URL, request: FetchRequest = {}): Promise<FetchReply> {
  let url = new URL(address);
  for (let redirects = 0; redirects <= maxRedirects; redirects++) {
    const reply = await exchange(env, url, request).catch((error: unknown) => {
      request.signal?.throwIfAborted();
      throw error;
    });
    const { location } = reply.headers;
    if (!location || ![301, 302, 303, 307, 308].includes(reply.status)) return reply;
    const next = new URL(location, url);
    request = redirected(request, reply.status, next.origin === url.origin);
    url = next;
  }
  throw new Error('too many redirects');
}

function redirected(request: FetchRequest, status: number, isSameOrigin: boolean): FetchRequest {
  const headers = Object.entries(request.headers ?? {}).filter(
    ([name]) => isSameOrigin || !/^(authorization|cookie)$/i.test(name),
  );
  const becomesGet = status === 303 || (status < 303 && request.method === 'POST');
  return {
    ...request,
    agent: isSameOrigin ? request.agent : undefined,
    headers: Object.fromEntries(headers),
    ...(becomesGet && { method: 'GET', body: undefined }),
  };
}

async function exchange(env: Env, url: URL, request: FetchRequest): Promise<FetchReply> {
  const { method, headers, body, signal } = request;
  // Loaded here, so that a command which sends nothing does not pay for TLS at start-up.
  const { agentFor } = await import('./proxy-agents.ts');
  const client = await (url.protocol === 'https:' ? import('node:https') : import('node:http'));
  const agent = request.agent ?? agentFor(url, env, { signal });
  let onAbort: (event: Event) => void = () => {};
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const allHeaders = { accept: '*/*', 'accept-encoding': 'gzip', 'user-agent': 'pipeline', ...headers };
      // A request that still waits for its socket does not report an abort.
      onAbort = reject;
      signal?.addEventListener('abort', onAbort);
      client.request(url, { method, headers: allHeaders, agent, signal }, resolve).on('error', reject).end(body);
    });
    let bytes = Buffer.concat(await response.toArray());
    if (bytes.length > 0 && response.headers['content-encoding'] === 'gzip') {
      bytes = (await import('node:zlib')).gunzipSync(bytes);
    }
    const status = response.statusCode!;
    return {
      status,
      ok: status >= 200 && status < 300,
      headers: response.headers,
      text: new TextDecoder().decode(bytes),
    };
  } finally {
    signal?.removeEventListener('abort', onAbort);
    if (!request.agent) agent.destroy();
  }
}
