// What polling needs of a service, and the HTTP that both services share.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../../engine/context.ts';
import { codeOf, exitCodes, messageOf, PipelineError, tryLaterError } from '../../runtime/errors.ts';
import { fetchText } from '../../runtime/fetch.ts';
import { secondMs } from '../../runtime/time.ts';
import type { StationRow } from './api-reply.ts';

export interface Feed {
  /** For messages and the list of imports: never the URL, which may hold a key. */
  name: string;
  isGbfs: boolean;
  /** One row for each station, in the fields of `snapshotSpec`. */
  fetchStations(stop: AbortSignal): Promise<StationRow[]>;
  /** The row as the original producer's payload, with the rack count added. */
  payloadOf(row: StationRow, polledAt: number): Record<string, unknown>;
}

interface Service {
  env: Context['env'];
  name: string;
  /** The setting to check when the service refuses a request. */
  setting: string;
}

export const isWebUrl = (url: string): boolean => /^https?:\/\//i.test(url) && URL.canParse(url);

const retryDelaysMs = [250, 1000, 2000];
const requestTimeoutMs = 10 * secondMs;

export const isTemporary = (error: unknown): boolean =>
  error instanceof PipelineError && error.exitCode === exitCodes.tryLater;

async function requestText({ env, name, setting }: Service, url: string, stop: AbortSignal): Promise<string> {
  const { host } = new URL(url);
  const signal = AbortSignal.timeout(requestTimeoutMs);
  const { status, text } = await fetchText(env, url, { signal }).catch((error: unknown) => {
    stop.throwIfAborted();
    const failure = `Cannot reach the ${name} at ${host}`;
    if (error instanceof PipelineError) throw new PipelineError(`${failure}: ${error.message}.`, error.exitCode);
    const reason = signal.aborted ? 'no answer in time' : (codeOf(error) ?? messageOf(error));
    throw tryLaterError(`${failure}: ${reason}. Try again later.`);
  });
  if (status >= 500 || status === 429) throw tryLaterError(`The ${name} answered HTTP ${status}. Try again later.`);
  if (status !== 200) throw new PipelineError(`The ${name} at ${host} answered HTTP ${status}. Check ${setting}.`);
  return text;
}

/** Gets and reads a reply, trying again for as long as either fails with a temporary error. */
export async function fetchReply<Reply>(
  service: Service,
  url: string,
  stop: AbortSignal,
  read: (text: string) => Reply,
): Promise<Reply> {
  for (const delayMs of retryDelaysMs) {
    try {
      return read(await requestText(service, url, stop));
    } catch (error) {
      if (!isTemporary(error)) throw error;
      await sleep(delayMs, undefined, { signal: stop });
    }
  }
  return read(await requestText(service, url, stop));
}
