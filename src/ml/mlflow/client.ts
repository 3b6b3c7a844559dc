import http from 'node:http';
import https from 'node:https';
import { text as readText } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf, PipelineError } from '../../runtime/errors.ts';
import { agentFor } from '../../runtime/proxy-agents.ts';
import type { Env } from '../../runtime/env.ts';
import { secret } from '../../runtime/secrets.ts';
import { secondMs } from '../../runtime/time.ts';

export interface Server {
  /** With no credentials and no final slash. */
  url: string;
  authorization?: string;
  /** For its proxy variables. */
  env: Env;
}

/** An error reply. `errorCode` is MLflow's, such as RESOURCE_DOES_NOT_EXIST. */
export class ApiError extends PipelineError {
  constructor(
    message: string,
    readonly errorCode: string | undefined,
  ) {
    super(message);
  }
}

interface Request {
  method: 'GET' | 'POST' | 'PUT';
  path: string;
  body?: Uint8Array | string;
}

const idleTimeoutMs = 20 * secondMs;
const retryWaitsMs = [500, 2000];
const busyStatuses = [429, 502, 503, 504];

/** Reads the variables of MLflow's own client, where a password also wins over a token. */
export function serverOf(uri: string, env: Env): Server {
  const url = new URL(uri);
  const username = env.MLFLOW_TRACKING_USERNAME || decodeURIComponent(url.username);
  const password = secret(env.MLFLOW_TRACKING_PASSWORD || decodeURIComponent(url.password));
  const token = secret(env.MLFLOW_TRACKING_TOKEN?.trim());
  const basic = username && password && `Basic ${secret(Buffer.from(`${username}:${password}`).toString('base64'))}`;
  return {
    url: `${url.origin}${url.pathname.replace(/\/+$/, '')}`,
    authorization: basic || (token ? `Bearer ${token}` : undefined),
    env,
  };
}

/** Calls the tracking API: a POST when there is a body. */
export async function call<Reply>(server: Server, endpoint: string, body?: object): Promise<Reply> {
  const method = body ? 'POST' : 'GET';
  const reply = await send(server, { method, path: `mlflow/${endpoint}`, body: body && JSON.stringify(body) });
  try {
    return JSON.parse(reply) as Reply;
  } catch {
    throw new PipelineError('its reply is not JSON; check that MLFLOW_TRACKING_URI is an MLflow server');
  }
}

export async function upload(server: Server, path: string, body: Uint8Array | string): Promise<void> {
  await send(server, { method: 'PUT', path: `mlflow-artifacts/artifacts/${path}`, body });
}

async function send(server: Server, request: Request): Promise<string> {
  for (let attempt = 0; ; attempt++) {
    const { status, reply } = await exchange(server, request).catch((error: unknown) => {
      throw new PipelineError(`it cannot be reached (${messageOf(error) || codeOf(error)})`);
    });
    if (status < 300) return reply;
    if (!busyStatuses.includes(status) || attempt === retryWaitsMs.length) throw apiErrorOf(status, reply);
    await sleep(retryWaitsMs[attempt]);
  }
}

/** Not `fetch`, which on Node 20 never settles when a server closes the first connection as soon as it opens. */
async function exchange(server: Server, { method, path, body }: Request): Promise<{ status: number; reply: string }> {
  const headers = {
    'content-type': method === 'PUT' ? 'application/octet-stream' : 'application/json',
    ...(server.authorization && { authorization: server.authorization }),
  };
  const client = server.url.startsWith('https:') ? https : http;
  const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
    const request = client.request(`${server.url}/api/2.0/${path}`, {
      method,
      headers,
      agent: agentFor(server.url, server.env),
      timeout: idleTimeoutMs,
    });
    request.on('timeout', () => request.destroy(new Error(`no answer for ${idleTimeoutMs / secondMs} s`)));
    request.on('response', resolve).on('error', reject).end(body);
  });
  return { status: response.statusCode!, reply: await readText(response) };
}

function apiErrorOf(status: number, text: string): ApiError {
  let reply: { error_code?: string; message?: string } = {};
  try {
    reply = { ...JSON.parse(text) };
  } catch {
    // A proxy in front of the server answers in HTML, and then the status says enough.
  }
  const detail = [401, 403].includes(status)
    ? 'check MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD'
    : reply.message?.replace(/\s+/g, ' ').slice(0, 200);
  return new ApiError(`it answered ${status}${detail ? ` (${detail})` : ''}`, reply.error_code);
}
