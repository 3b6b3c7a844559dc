import type { Context } from '../../engine/context.ts';
import { messageOf, PipelineError, tryLaterError, usageError } from '../../runtime/errors.ts';
import { isObject } from '../../runtime/json.ts';
import { hourMs, secondMs } from '../../runtime/time.ts';
import type { StationRow } from './api-reply.ts';
import { type Feed, fetchReply, isWebUrl } from './feed.ts';
import { listedFeed, stationsOfFeed } from './gbfs.ts';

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
      // Either form names its instant, whatever the consumer's zone.
      crt_dttm: row.last_updated ?? Math.floor(polledAt / secondMs),
    }),
  };
}
