// Days and hours here are the city's, as in the tables.
import { partitionFiles, scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { instantOfWall } from '../../../runtime/time-zone.ts';
import { dayMs, hourMs, minuteMs } from '../../../runtime/time.ts';
import { latestDay } from '../../../steps/future-day.ts';
import type { Dashboard } from '../../../web/dashboard.ts';
import { dayIn, integerIn, partitionsOf, type Reader, stampOf, textIn } from '../../../web/reader.ts';
import { type Dispatch, dispatch } from '../dispatch/dispatch.ts';
import { settingsOf } from '../settings.ts';
import { bicycleTable, hourlyTable } from '../tables.ts';
import stationsSql from './stations.sql';
import stepsSql from './steps.sql';

export interface Station {
  stt_id: string;
  stt_nm: string | null;
  latitude: number | null;
  longitude: number | null;
  rentals: number;
  returns: number;
  parked: number | null;
}

export interface Step {
  /** When the ten minutes begin, as HH:mm. */
  time: string;
  rentals: number;
  returns: number;
  parked: number | null;
}

export interface BicycleAnswer {
  timezone: string;
  days: string[];
  date: string | null;
  hour: number | null;
  /** All stations together, over the whole day. */
  hours: { hour: number; rentals: number; returns: number }[];
  /** The most rentals first. */
  stations: Station[];
  /** As of the end of that day or hour. */
  dispatch: Dispatch | null;
  /** The id that was asked for, if the day has no such station. */
  unseen_station: string | null;
  /** The chosen station, or else the busiest of the whole day, so that it stays when the hour changes. */
  station: (Station & { steps: Step[] }) | null;
}

const atRiskShown = 20;

const hoursSql = `
  SELECT CAST(hh AS INT) AS hour, CAST(sum(rent_cnt) AS BIGINT) AS rentals, CAST(sum(return_cnt) AS BIGINT) AS "returns"
  FROM {{hourly}} GROUP BY hh ORDER BY hh`;

export async function bicycle(reader: Reader, query: URLSearchParams): Promise<BicycleAnswer> {
  const { store, local, now } = reader;
  const hourly = await openTable(store, hourlyTable);
  const snapshots = await openTable(store, bicycleTable);
  const timezone = settingsOf(snapshots).timeZone;
  const days = partitionsOf(hourly, 'ymd').map((ymd) => ymd.replace(/(....)(..)(..)/, '$1-$2-$3'));
  const date = dayIn(query, 'date') ?? latestDay(days, now()) ?? null;
  const hour = integerIn(query, 'hour', 0, 23) ?? null;
  const ymd = date?.replaceAll('-', '');

  const day = await scanTable(local, hourly, { files: partitionFiles(hourly, (values) => values.ymd === ymd) });
  const hours = await local.query<BicycleAnswer['hours'][number]>(hoursSql, { hourly: day });
  const stations = await local.query<Station>(stationsSql, { hourly: day, hour });
  const ofDay = hour === null ? stations : await local.query<Station>(stationsSql, { hourly: day, hour: null });
  const id = textIn(query, 'station') ?? ofDay[0]?.stt_id;
  const inDay = ofDay.find(({ stt_id }) => stt_id === id);
  const chosen =
    stations.find(({ stt_id }) => stt_id === id) ?? (inDay && { ...inDay, rentals: 0, returns: 0, parked: null });

  const isLatest = date === null || (date === days.at(-1) && hour === null);
  const atMs = isLatest
    ? undefined
    : instantOfWall(timezone, Date.parse(date) + (hour === null ? dayMs : (hour + 1) * hourMs)) - 1;
  // The answer tells how old the last snapshot is, so it is not kept for long.
  const inputs = [stampOf(snapshots), String(atMs), String(Math.floor(now() / (5 * minuteMs)))];
  const stops = await reader.remember('dispatch', inputs, (reader) => dispatch(reader, atRiskShown, atMs));
  const unseen_station = chosen ? null : (id ?? null);
  const answer = { timezone, days, date, hour, hours, stations, dispatch: stops ?? null, unseen_station };
  if (!chosen) return { ...answer, station: null };

  const files = partitionFiles(
    snapshots,
    (values) => values.ymd === ymd && (hour === null || Number(values.hh) === hour),
  );
  const steps = await local.query<Step>(stepsSql, {
    snapshots: await scanTable(local, snapshots, { files }),
    station: chosen.stt_id,
  });
  return { ...answer, station: { ...chosen, steps } };
}

export const endpoints = { bicycle };
export const dashboard: Dashboard = { paths: ['/bicycle'], endpoints };
