import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, exitCodes, messageOf, PipelineError, tryLaterError, usageError } from '../../runtime/errors.ts';
import { secret } from '../../runtime/secrets.ts';
import { secondMs } from '../../runtime/time.ts';
import { readReply, type StationRow } from './api-reply.ts';

export interface SeoulApi {
  url: string;
  key: string;
}

const defaultUrl = 'http://openapi.seoul.go.kr:8088';
const pageRows = 1000;
/** Seoul has under 3,000 stations; a gateway that never sends a short page must not keep us paging. */
const mostPages = 50;
const retryDelaysMs = [250, 1000, 2000];
const requestTimeoutMs = 10 * secondMs;

export function seoulApiFrom(env: Readonly<Record<string, string | undefined>>): SeoulApi {
  const key = secret(env.SEOUL_API_KEY?.trim());
  if (!key)
    throw usageError('--poll needs SEOUL_API_KEY, in the environment or .env. Keys come from data.seoul.go.kr.');
  const url = env.SEOUL_API_URL || defaultUrl;
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) throw usageError('SEOUL_API_URL must be an http(s):// URL.');
  return { url: url.replace(/\/+$/, ''), key };
}

async function requestPage({ url, key }: SeoulApi, first: number, stop: AbortSignal): Promise<StationRow[]> {
  const { host } = new URL(url);
  let status: number;
  let text: string;
  // AbortSignal.timeout would not keep the process alive for a request that Node's fetch has lost.
  const tooSlow = new AbortController();
  const timer = setTimeout(() => tooSlow.abort(), requestTimeoutMs);
  try {
    const address = `${url}/${encodeURIComponent(key)}/json/bikeList/${first}/${first + pageRows - 1}/`;
    const response = await fetch(address, { signal: tooSlow.signal });
    status = response.status;
    text = await response.text();
  } catch (error) {
    stop.throwIfAborted();
    const cause = error instanceof Error && error.cause ? error.cause : error;
    const reason = cause instanceof DOMException ? 'no answer in time' : (codeOf(cause) ?? messageOf(cause));
    throw tryLaterError(`Cannot reach the Seoul API at ${host}: ${reason}. Try again later.`);
  } finally {
    clearTimeout(timer);
  }
  if (status >= 500 || status === 429) throw tryLaterError(`The Seoul API answered HTTP ${status}. Try again later.`);
  if (status !== 200) throw new PipelineError(`The Seoul API at ${host} answered HTTP ${status}. Check SEOUL_API_URL.`);
  return readReply(text);
}

async function fetchPage(api: SeoulApi, first: number, stop: AbortSignal): Promise<StationRow[]> {
  for (const delayMs of retryDelaysMs) {
    try {
      return await requestPage(api, first, stop);
    } catch (error) {
      if (!isTemporary(error)) throw error;
      await sleep(delayMs, undefined, { signal: stop });
    }
  }
  return requestPage(api, first, stop);
}

export const isTemporary = (error: unknown): boolean =>
  error instanceof PipelineError && error.exitCode === exitCodes.tryLater;

/** One row for each station. The list can shift between pages, so that a station comes twice: the first is kept. */
export async function fetchStations(api: SeoulApi, stop: AbortSignal): Promise<StationRow[]> {
  const rows: StationRow[] = [];
  const seen = new Set<unknown>();
  for (let page = 0; page < mostPages; page++) {
    const pageOfRows = await fetchPage(api, page * pageRows + 1, stop);
    for (const row of pageOfRows) {
      if (!row.stationId || !seen.has(row.stationId)) rows.push(row);
      seen.add(row.stationId);
    }
    if (pageOfRows.length < pageRows) return rows;
  }
  throw new PipelineError(`The Seoul API's list did not end after ${mostPages} pages. Check SEOUL_API_URL.`);
}
