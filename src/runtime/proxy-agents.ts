// Agents for node:http and node:https that go through the environment's proxy, and straight to the server without one.
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { addAbortSignal, type Duplex } from 'node:stream';
import tls from 'node:tls';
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
  createConnection(options: http.RequestOptions & { socket?: Duplex }, done?: Connected): Duplex | undefined;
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
  connectThroughProxy(hooks, env, false, (proxy) => connect(proxy, options));
  return agent;
}

export function httpsAgent(env: Env, options: AgentOptions = {}): https.Agent {
  const agent = new https.Agent(options);
  const hooks = agent as unknown as AgentHooks;
  const startTls = hooks.createConnection.bind(agent);
  connectThroughProxy(hooks, env, true, async (proxy, to) => {
    const socket = await tunnel(proxy, targetOf(to, true), options);
    return startTls({ ...to, socket })!;
  });
  return agent;
}

function connectThroughProxy(
  agent: AgentHooks,
  env: Env,
  isTls: boolean,
  open: (proxy: Proxy, to: http.RequestOptions) => Promise<Duplex>,
): void {
  const connectDirectly = agent.createConnection.bind(agent);
  agent.createConnection = (to, done) => {
    const proxy = proxyFor(targetOf(to, isTls), env);
    if (!proxy) return connectDirectly(to, done);
    open(proxy, to).then((socket) => done!(null, socket), done);
    return undefined;
  };
}

function connect(proxy: Proxy, { connectTimeoutMs = defaultTimeoutMs, signal }: ConnectLimits): Promise<net.Socket> {
  const { host, port, isTls } = proxy;
  return new Promise((resolve, reject) => {
    const connected = (): void => {
      clearTimeout(timer);
      resolve(socket);
    };
    const socket: net.Socket = isTls
      ? tls.connect({ host, port, servername: net.isIP(host) ? undefined : host }, connected)
      : net.connect({ host, port }, connected);
    const timer = setTimeout(() => socket.destroy(new Error('no answer in time')), connectTimeoutMs);
    if (signal) addAbortSignal(signal, socket);
    socket.setNoDelay().once('error', (error) => {
      clearTimeout(timer);
      reject(unreachable(proxy, error));
    });
  });
}

async function tunnel(proxy: Proxy, target: Target, limits: ConnectLimits): Promise<Duplex> {
  const socket = await connect(proxy, limits);
  const { connectTimeoutMs = defaultTimeoutMs } = limits;
  const path = authorityOf(target);
  const headers = { host: path, ...(proxy.authorization && { 'proxy-authorization': proxy.authorization }) };
  const request = http.request({ method: 'CONNECT', path, headers, createConnection: () => socket });
  const timer = setTimeout(() => request.destroy(new Error('no answer in time')), connectTimeoutMs);
  return new Promise<Duplex>((resolve, reject) => {
    request.on('error', (error) => reject(unreachable(proxy, error)));
    request.on('connect', ({ statusCode = 0 }) => {
      if (statusCode >= 200 && statusCode < 300) return resolve(socket);
      socket.destroy();
      reject(refusal(proxy, target, statusCode));
    });
    request.end();
  }).finally(() => clearTimeout(timer));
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

function targetOf({ host, port }: http.RequestOptions, isTls: boolean): Target {
  return { isTls, host: host ?? 'localhost', port: Number(port) || (isTls ? 443 : 80) };
}

const authorityOf = ({ host, port }: Target): string => `${net.isIPv6(host) ? `[${host}]` : host}:${port}`;
