import http from 'node:http';
import https from 'node:https';
import { text as readText } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Env } from '../../runtime/env.ts';
import { codeOf, messageOf, PipelineError } from '../../runtime/errors.ts';
import { agentFor } from '../../runtime/proxy-agents.ts';
import { secret } from '../../runtime/secrets.ts';
import { secondMs } from '../../runtime/time.ts';
import type { Files } from '../export/mlmodel.ts';

/** One finished run, as MLflow shows it. */
export interface TrackedRun {
  name: string;
  startedAt: number;
  endedAt: number;
  params: Record<string, string>;
  metrics: Record<string, number>;
  tags: Record<string, string>;
  artifacts: Files;
}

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
  let detail = reply.message?.replace(/\s+/g, ' ').slice(0, 200);
  if (status === 403 && /invalid host header/i.test(text))
    detail = 'it does not accept this host name; add the name and port to `mlflow server --allowed-hosts`';
  else if ([401, 403].includes(status))
    detail = 'check MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD';
  return new ApiError(`it answered ${status}${detail ? ` (${detail})` : ''}`, reply.error_code);
}

interface RunInfo {
  run_id: string;
  artifact_uri: string;
}

const servedArtifacts = /^(?:mlflow-artifacts:(?:\/\/[^/]*)?|https?:.*\/mlflow-artifacts\/artifacts)\/(.+)$/;

export async function logToServer(server: Server, experiment: string, runs: TrackedRun[]): Promise<void> {
  const experimentId = await openExperiment(server, experiment);
  let tookArtifacts = true;
  for (const run of runs) {
    const created = await call<{ run: { info: RunInfo } }>(server, 'runs/create', {
      experiment_id: experimentId,
      run_name: run.name,
      start_time: run.startedAt,
      tags: pairsOf(run.tags),
    });
    const { info } = created.run;
    const end = (status: string): Promise<unknown> =>
      call(server, 'runs/update', { run_id: info.run_id, status, end_time: run.endedAt });
    try {
      tookArtifacts = await fillRun(server, info, run);
    } catch (error) {
      // The first failure is the one to report, whether or not the run can still be closed.
      await end('FAILED').catch(() => undefined);
      throw error;
    }
    await end('FINISHED');
  }
  if (!tookArtifacts) {
    throw new PipelineError('it has the parameters and metrics, but takes no files; start it with --serve-artifacts');
  }
}

/** Says whether the server took the artifacts too. */
async function fillRun(server: Server, { run_id, artifact_uri }: RunInfo, run: TrackedRun): Promise<boolean> {
  const metrics = pairsOf(run.metrics).map((metric) => ({ ...metric, timestamp: run.endedAt, step: 0 }));
  await call(server, 'runs/log-batch', { run_id, params: pairsOf(run.params), metrics });
  const folder = servedArtifacts.exec(artifact_uri)?.[1];
  if (folder === undefined) return false;
  for (const [path, content] of Object.entries(run.artifacts)) await upload(server, `${folder}/${path}`, content);
  return true;
}

async function openExperiment(server: Server, name: string): Promise<string> {
  const find = async (): Promise<string> => {
    const endpoint = `experiments/get-by-name?experiment_name=${encodeURIComponent(name)}`;
    return (await call<{ experiment: { experiment_id: string } }>(server, endpoint)).experiment.experiment_id;
  };
  const create = async (): Promise<string> =>
    (await call<{ experiment_id: string }>(server, 'experiments/create', { name })).experiment_id;
  const on = (errorCode: string, recover: () => Promise<string>) => (error: unknown) => {
    if (error instanceof ApiError && error.errorCode === errorCode) return recover();
    throw error;
  };
  // Another run may create the experiment between our two calls.
  return find().catch(on('RESOURCE_DOES_NOT_EXIST', create)).catch(on('RESOURCE_ALREADY_EXISTS', find));
}

function pairsOf<Value>(record: Record<string, Value>): { key: string; value: Value }[] {
  return Object.entries(record).map(([key, value]) => ({ key, value }));
}
