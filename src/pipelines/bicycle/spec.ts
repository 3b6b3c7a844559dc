import type { InputSpec } from '../../input/spec.ts';
import { rowsOfReply } from './api-reply.ts';
import { seoulOffsetMinutes } from './seoul-time.ts';

/** Far above any station, and low enough for every count and difference to fit its column. */
const mostBikes = 1_000_000;
/** `9999-12-31` and its like stand for "unknown", and in Seoul may have no four-digit year. */
const lastYear = 2999;

/** With `hasDefaultTime`, a row needs no time of its own: the API's rows have none. */
export function snapshotSpec(hasDefaultTime: boolean): InputSpec {
  return {
    name: 'bicycle',
    utcOffsetMinutes: seoulOffsetMinutes,
    fields: [
      { name: 'stt_id', type: 'id', required: true, aliases: ['station_id', '대여소 ID', '대여소 번호'] },
      { name: 'stt_nm', type: 'text', aliases: ['station_name', '대여소명', '대여소 이름', 'name'] },
      {
        name: 'tot_prk_cnt',
        type: 'integer',
        min: 0,
        aliases: ['parkingBikeTotCnt', 'available_bikes', 'lst_prk_cnt', 'num_bikes_available', 'bikes', '거치대수량'],
      },
      { name: 'tot_rack_cnt', type: 'integer', min: 0, lenient: true, aliases: ['rackTotCnt', 'capacity'] },
      { name: 'rent_cnt', type: 'integer', min: 0 },
      { name: 'return_cnt', type: 'integer', min: 0 },
      { name: 'stt_lttd', type: 'number', lenient: true, aliases: ['stationLatitude', 'latitude', 'lat', '위도'] },
      {
        name: 'stt_lgtd',
        type: 'number',
        lenient: true,
        aliases: ['stationLongitude', 'longitude', 'lon', 'lng', '경도'],
      },
      { name: 'crt_dttm', type: 'instant', aliases: ['crt_ts', 'timestamp', 'datetime', '일시', 'date', 'time'] },
    ],
    rejectWhen: `CASE
      WHEN coalesce(tot_prk_cnt, rent_cnt, return_cnt) IS NULL
        THEN 'tot_prk_cnt is missing; if its column has another name, give --map tot_prk_cnt=COLUMN'
      WHEN greatest(tot_prk_cnt, tot_rack_cnt, rent_cnt, return_cnt) > ${mostBikes} THEN 'a count is above ${mostBikes}'
      WHEN crt_dttm >= ${Date.UTC(lastYear + 1, 0)} THEN 'crt_dttm is after the year ${lastYear}'
      WHEN crt_dttm IS NULL AND ${!hasDefaultTime} THEN 'crt_dttm is missing; for files without a time, give --at TIME'
    END`,
    wrapper: { keys: ['rentBikeStatus', 'RESULT', 'CODE'], unwrap: rowsOfReply },
  };
}
