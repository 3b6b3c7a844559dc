import type { Context } from '../../engine/context.ts';
import { PipelineError, usageError } from '../../runtime/errors.ts';
import { secret } from '../../runtime/secrets.ts';
import { readReply, type StationRow } from './api-reply.ts';
import { clockIn, seoul } from './clock.ts';
import { type Feed, fetchReply, isWebUrl } from './feed.ts';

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
