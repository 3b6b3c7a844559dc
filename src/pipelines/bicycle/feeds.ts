// The two services that can be polled, Seoul's API and a GBFS feed, and the HTTP that they share.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../../engine/context.ts';
import { codeOf, exitCodes, messageOf, PipelineError, tryLaterError, usageError } from '../../runtime/errors.ts';
import { fetchText } from '../../runtime/fetch.ts';
import { isObject } from '../../runtime/json.ts';
import { secret } from '../../runtime/secrets.ts';
import { hourMs, secondMs } from '../../runtime/time.ts';
import { clockIn, seoul } from './clock.ts';
import { listedFeed, readReply, type StationRow, stationsOfFeed } from './replies.ts';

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

const isWebUrl = (url: string): boolean => /^https?:\/\//i.test(url) && URL.canParse(url);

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
async function fetchReply<Reply>(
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

const defaultUrl = 'http://openapi.seoul.go.kr:8088';
const pageRows = 1000;
/** Seoul has under 3,000 stations; a gateway that never sends a short page must not keep us paging. */
const maxPages = 50;

/** Anything but a plain count is passed on as it is, for the consumer to reject with a reason. */
const countOf = (value: unknown): unknown =>
  typeof value === 'string' && /^\d{1,9}$/.test(value) ? Number(value) : value;

export function seoulFeed(env: Context['env']): Feed {
  const key = secret(env.SEOUL_API_KEY?.trim());
  if (!key) {
    throw usageError(
      '--poll needs SEOUL_API_KEY, in the environment or .env. Keys come from data.seoul.go.kr. For another city, give --gbfs URL.',
    );
  }
  const url = env.SEOUL_API_URL || defaultUrl;
  if (!isWebUrl(url)) throw usageError('SEOUL_API_URL must be an http(s):// URL.');
  const service = { env, name: 'Seoul API', setting: 'SEOUL_API_URL' };
  const list = `${url.replace(/\/+$/, '')}/${encodeURIComponent(key)}/json/bikeList`;

  return {
    name: service.name,
    isGbfs: false,
    // The list can shift between pages, so that a station comes twice: the first is kept.
    async fetchStations(stop) {
      const rows: StationRow[] = [];
      const seen = new Set<unknown>();
      for (let first = 1; first < maxPages * pageRows; first += pageRows) {
        const page = await fetchReply(service, `${list}/${first}/${first + pageRows - 1}/`, stop, readReply);
        for (const row of page) {
          if (!row.stationId || !seen.has(row.stationId)) rows.push(row);
          seen.add(row.stationId);
        }
        if (page.length < pageRows) return rows;
      }
      throw new PipelineError(`The Seoul API's list did not end after ${maxPages} pages. Check SEOUL_API_URL.`);
    },
    payloadOf: (row, polledAt) => ({
      stt_id: row.stationId,
      stt_nm: row.stationName,
      tot_prk_cnt: countOf(row.parkingBikeTotCnt),
      tot_rack_cnt: countOf(row.rackTotCnt),
      stt_lttd: row.stationLatitude,
      stt_lgtd: row.stationLongitude,
      crt_dttm: clockIn(seoul, polledAt),
    }),
  };
}

type Document = Record<string, unknown>;

/** Stations are seldom added or moved. */
const detailsMaxAgeMs = hourMs;

const bikesOf = (row: StationRow): unknown => row.num_bikes_available ?? row.num_vehicles_available;

function parseDocument(text: string): Document {
  try {
    const document: unknown = JSON.parse(text);
    if (isObject(document)) return document;
  } catch {
    // A maintenance page, or a reply that was cut short.
  }
  throw tryLaterError('The GBFS feed sent something other than JSON. Check --gbfs, or try again later.');
}

/** `url` is that of `gbfs.json`, which also leads to the stations' names and places, or of `station_status`. */
export function gbfsFeed({ env, log, now }: Context, url: string): Feed {
  if (!isWebUrl(url)) throw usageError('--gbfs must be an http(s):// URL, of gbfs.json or station_status.json.');
  const service = { env, name: 'GBFS feed', setting: '--gbfs' };
  const get = (address: string, stop: AbortSignal): Promise<Document> =>
    fetchReply(service, address, stop, parseDocument);
  let statusUrl = url;
  let detailsUrl: string | undefined;
  let details = { fetchedAt: -Infinity, stations: new Map<unknown, StationRow>() };

  function urlIn(index: Document, name: string): string | undefined {
    const listed = listedFeed(index, name);
    const resolved = listed !== undefined && URL.canParse(listed, url) ? new URL(listed, url).href : '';
    return isWebUrl(resolved) ? resolved : undefined;
  }

  async function fetchStatus(stop: AbortSignal): Promise<StationRow[]> {
    let document = await get(statusUrl, stop);
    const listed = urlIn(document, 'station_status');
    if (listed) {
      [statusUrl, detailsUrl] = [listed, urlIn(document, 'station_information')];
      document = await get(statusUrl, stop);
    }
    const rows = stationsOfFeed(document);
    if (rows && (rows.length === 0 || rows.some((row) => bikesOf(row) !== undefined))) return rows;
    throw new PipelineError(
      'The GBFS feed has no station_status, so it gives no counts of bikes at stations. Give --gbfs the URL of gbfs.json or station_status.json.',
    );
  }

  async function refreshDetails(stop: AbortSignal): Promise<void> {
    if (!detailsUrl || now() - details.fetchedAt < detailsMaxAgeMs) return;
    details.fetchedAt = now();
    try {
      const rows = stationsOfFeed(await get(detailsUrl, stop)) ?? [];
      const entries = rows.map(
        ({ station_id, name, lat, lon, capacity }) => [String(station_id), { name, lat, lon, capacity }] as const,
      );
      details = { ...details, stations: new Map(entries) };
    } catch (error) {
      stop.throwIfAborted();
      log.warn(`Stations' names and places were not updated from station_information. ${messageOf(error)}`);
    }
  }

  return {
    name: `GBFS feed at ${new URL(url).host}`,
    isGbfs: true,
    async fetchStations(stop) {
      const rows = await fetchStatus(stop);
      await refreshDetails(stop);
      return rows.map((row) => ({ ...details.stations.get(String(row.station_id)), ...row }));
    },
    payloadOf: (row, polledAt) => ({
      stt_id: row.station_id,
      stt_nm: row.name,
      tot_prk_cnt: bikesOf(row),
      tot_rack_cnt: row.capacity,
      stt_lttd: row.lat,
      stt_lgtd: row.lon,
      disabled_cnt: row.num_bikes_disabled ?? row.num_vehicles_disabled,
      is_installed: row.is_installed,
      is_renting: row.is_renting,
      is_returning: row.is_returning,
      // Either form names its instant, whatever the consumer's zone.
      crt_dttm: row.last_updated ?? Math.floor(polledAt / secondMs),
    }),
  };
}
