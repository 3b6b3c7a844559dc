// Agents for node:http and node:https that go through the environment's proxy, and straight to the server without one.
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { addAbortSignal, type Duplex } from 'node:stream';
import tls from 'node:tls';
import { Agent, type AgentConnectOpts } from 'agent-base';
import { HttpsProxyAgent } from 'https-proxy-agent';
import type { Env } from './env.ts';
import { codeOf, exitCodes, messageOf, PipelineError } from './errors.ts';
import { type Proxy, proxyFor, type Target } from './proxy.ts';
import { secondMs } from './time.ts';

/** The proxy failed or refused. Its exit code says whether trying again may help. */
export class ProxyError extends PipelineError {}

/** A request cannot be timed out or aborted before it has a socket, so the agent needs limits of its own. */
interface ConnectLimits {
  /** How long a proxy may take to accept a connection or open a tunnel. */
  connectTimeoutMs?: number;
  signal?: AbortSignal;
}

export type AgentOptions = http.AgentOptions & ConnectLimits;

type Connected = (error: Error | null, socket?: Duplex) => void;

/** The methods through which an agent gets its sockets, which Node's types leave out. */
interface AgentHooks {
  addRequest(request: http.ClientRequest, options: http.RequestOptions): void;
  createConnection(options: http.RequestOptions, done?: Connected): Duplex | undefined;
}

const defaultTimeoutMs = 15 * secondMs;

export function agentFor(url: string | URL, env: Env, options?: AgentOptions): http.Agent {
  return new URL(url).protocol === 'https:' ? httpsAgent(env, options) : httpAgent(env, options);
}

/** Plain HTTP is forwarded, not tunnelled: most proxies allow CONNECT to port 443 only. */
export function httpAgent(env: Env, options: AgentOptions = {}): http.Agent {
  const agent = new http.Agent(options);
  const hooks = agent as unknown as AgentHooks;
  const addRequest = hooks.addRequest.bind(agent);
  hooks.addRequest = (request, to) => {
    const target = targetOf(to, false);
    const proxy = proxyFor(target, env);
    if (proxy) {
      request.path = `http://${authorityOf(target).replace(/:80$/, '')}${request.path}`;
      if (proxy.authorization) request.setHeader('proxy-authorization', proxy.authorization);
      request.prependListener('response', (response) => {
        if (response.statusCode !== 407) return;
        request.emit('error', refusal(proxy, target, response.statusCode));
        response.resume();
      });
    }
    addRequest(request, to);
  };
  const connectDirectly = hooks.createConnection.bind(agent);
  hooks.createConnection = (to, done) => {
    const proxy = proxyFor(targetOf(to, false), env);
    if (!proxy) return connectDirectly(to, done);
    reach(proxy, options, (signal) => connect(proxy, signal)).then((socket) => done!(null, socket), done);
    return undefined;
  };
  return agent;
}

export const httpsAgent = (env: Env, options: AgentOptions = {}): http.Agent => new SecureAgent(env, options);

/** It chooses for each connection, since NO_PROXY may name one of a client's hosts and not another. */
class SecureAgent extends Agent {
  private readonly direct: https.Agent;

  constructor(
    private readonly env: Env,
    private readonly limits: AgentOptions,
  ) {
    super(limits);
    this.direct = new https.Agent(limits);
  }

  async connect(request: http.ClientRequest, to: AgentConnectOpts): Promise<Duplex | http.Agent> {
    const target = targetOf(to, true);
    const proxy = proxyFor(target, this.env);
    if (!proxy) return this.direct;
    const url = `${proxy.isTls ? 'https' : 'http'}://${authorityOf(proxy)}`;
    const headers = proxy.authorization ? { 'Proxy-Authorization': proxy.authorization } : {};
    // The library would hand a proxy's refusal to the client as the server's own answer.
    let status = 0;
    request.once('proxyConnect', ({ statusCode }: { statusCode: number }) => (status = statusCode));
    // It would also check the certificate of a server that is named by its address against `localhost`.
    const secured = {
      ...to,
      checkServerIdentity: (_: string, certificate: tls.PeerCertificate) =>
        tls.checkServerIdentity(target.host, certificate),
    };
    const socket = await reach(proxy, this.limits, (signal) =>
      new HttpsProxyAgent(url, { headers, signal }).connect(request, secured),
    );
    if (status !== 200) throw refusal(proxy, target, status);
    return socket;
  }

  override destroy(): void {
    this.direct.destroy();
    super.destroy();
  }
}

async function connect({ host, port, isTls }: Proxy, signal: AbortSignal): Promise<Duplex> {
  const socket = isTls
    ? tls.connect({ host, port, servername: net.isIP(host) ? undefined : host })
    : net.connect({ host, port });
  await once(addAbortSignal(signal, socket).setNoDelay(), isTls ? 'secureConnect' : 'connect');
  return socket;
}

/** Opens a connection to or through a proxy, within the limits. */
async function reach(
  proxy: Proxy,
  limits: ConnectLimits,
  open: (signal: AbortSignal) => Promise<Duplex>,
): Promise<Duplex> {
  const { connectTimeoutMs = defaultTimeoutMs, signal } = limits;
  const attempt = new AbortController();
  const giveUp = (): void => attempt.abort();
  const timer = setTimeout(giveUp, connectTimeoutMs);
  signal?.addEventListener('abort', giveUp);
  try {
    return await open(attempt.signal);
  } catch (error) {
    throw unreachable(proxy, attempt.signal.aborted ? new Error('no answer in time') : error);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
  }
}

function unreachable(proxy: Proxy, cause: unknown): ProxyError {
  const reason = codeOf(cause) ?? messageOf(cause);
  const exitCode = /CERT|SSL|TLS|SIGNATURE|EPROTO/.test(reason) ? exitCodes.failed : exitCodes.tryLater;
  return new ProxyError(`${proxy.label} cannot be reached: ${reason}`, exitCode, { cause });
}

function refusal(proxy: Proxy, target: Target, status: number): ProxyError {
  if (status === 407) return new ProxyError(`${proxy.label} wants a valid user:password@ in its URL: HTTP 407`);
  const isTransient = status >= 500 || status === 408 || status === 429;
  return new ProxyError(
    `${proxy.label} did not connect to ${authorityOf(target)}: HTTP ${status}`,
    isTransient ? exitCodes.tryLater : exitCodes.failed,
  );
}

function targetOf({ host, port }: Pick<http.RequestOptions, 'host' | 'port'>, isTls: boolean): Target {
  return { isTls, host: host ?? 'localhost', port: Number(port) || (isTls ? 443 : 80) };
}

const authorityOf = ({ host, port }: Target): string => `${net.isIPv6(host) ? `[${host}]` : host}:${port}`;
