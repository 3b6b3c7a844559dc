import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf, PipelineError } from '../../runtime/errors.ts';
import { secret } from '../../runtime/secrets.ts';
import { secondMs } from '../../runtime/time.ts';

export interface Server {
  /** With no credentials and no final slash. */
  url: string;
  authorization?: string;
}

/** The server answered, and said no. */
export class Refusal extends PipelineError {
  constructor(
    message: string,
    readonly errorCode: string | undefined,
  ) {
    super(message);
  }
}

const callTimeoutMs = 15 * secondMs;
const uploadTimeoutMs = 120 * secondMs;
const retryWaitsMs = [500, 2000];
const busyStatuses = [429, 502, 503, 504];

/** Reads the variables of MLflow's own client, where a password also wins over a token. */
export function serverOf(uri: string, env: Readonly<Record<string, string | undefined>>): Server {
  const url = new URL(uri);
  const username = env.MLFLOW_TRACKING_USERNAME || decodeURIComponent(url.username);
  const password = secret(env.MLFLOW_TRACKING_PASSWORD || decodeURIComponent(url.password));
  const token = secret(env.MLFLOW_TRACKING_TOKEN?.trim());
  const basic = username && password && `Basic ${secret(Buffer.from(`${username}:${password}`).toString('base64'))}`;
  return {
    url: `${url.origin}${url.pathname.replace(/\/+$/, '')}`,
    authorization: basic || (token ? `Bearer ${token}` : undefined),
  };
}

/** Calls the tracking API: a POST when there is a body. */
export async function call<Reply>(server: Server, endpoint: string, body?: object): Promise<Reply> {
  const request = body && { method: 'POST', body: JSON.stringify(body) };
  const text = await send(server, `mlflow/${endpoint}`, 'application/json', callTimeoutMs, request);
  try {
    return JSON.parse(text) as Reply;
  } catch {
    throw new PipelineError('its reply is not JSON; check that MLFLOW_TRACKING_URI is an MLflow server');
  }
}

export async function upload(server: Server, path: string, body: Uint8Array | string): Promise<void> {
  const request = { method: 'PUT', body };
  await send(server, `mlflow-artifacts/artifacts/${path}`, 'application/octet-stream', uploadTimeoutMs, request);
}

async function send(
  server: Server,
  path: string,
  type: string,
  timeoutMs: number,
  request?: RequestInit,
): Promise<string> {
  const headers = { 'content-type': type, ...(server.authorization && { authorization: server.authorization }) };
  for (let attempt = 0; ; attempt++) {
    let status: number, text: string;
    try {
      const signal = AbortSignal.timeout(timeoutMs);
      const response = await fetch(`${server.url}/api/2.0/${path}`, { ...request, headers, signal });
      [status, text] = [response.status, await response.text()];
    } catch (error) {
      const cause = (error as Error).cause ?? error;
      throw new PipelineError(`it cannot be reached (${messageOf(cause) || codeOf(cause)})`);
    }
    if (status < 300) return text;
    if (!busyStatuses.includes(status) || attempt === retryWaitsMs.length) throw refusalOf(status, text);
    await sleep(retryWaitsMs[attempt]);
  }
}

function refusalOf(status: number, text: string): Refusal {
  let reply: { error_code?: string; message?: string } = {};
  try {
    reply = { ...JSON.parse(text) };
  } catch {
    // A proxy in front of the server answers in HTML, and then the status says enough.
  }
  const detail = [401, 403].includes(status)
    ? 'check MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD'
    : reply.message?.replace(/\s+/g, ' ').slice(0, 200);
  return new Refusal(`it answered ${status}${detail ? ` (${detail})` : ''}`, reply.error_code);
}
