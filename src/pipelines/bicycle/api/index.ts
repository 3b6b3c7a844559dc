// Days and hours here are the city's, as in the tables.
import { partitionFiles, scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { latestDay } from '../../../steps/future-day.ts';
import type { Dashboard } from '../../../web/dashboard.ts';
import { dayIn, integerIn, partitionsOf, type Reader, textIn } from '../../../web/reader.ts';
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
  /** The chosen station, or else the first. */
  station: (Station & { steps: Step[] }) | null;
}

const hoursSql = `
  SELECT CAST(hh AS INT) AS hour, CAST(sum(rent_cnt) AS BIGINT) AS rentals, CAST(sum(return_cnt) AS BIGINT) AS "returns"
  FROM {{hourly}} GROUP BY hh ORDER BY hh`;

export async function bicycle({ store, local, now }: Reader, query: URLSearchParams): Promise<BicycleAnswer> {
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
  const chosen = stations.find(({ stt_id }) => stt_id === textIn(query, 'station')) ?? stations[0];
  if (!chosen) return { timezone, days, date, hour, hours, stations, station: null };

  const files = partitionFiles(
    snapshots,
    (values) => values.ymd === ymd && (hour === null || Number(values.hh) === hour),
  );
  const steps = await local.query<Step>(stepsSql, {
    snapshots: await scanTable(local, snapshots, { files }),
    station: chosen.stt_id,
  });
  return { timezone, days, date, hour, hours, stations, station: { ...chosen, steps } };
}

export const dashboard: Dashboard = { paths: ['/bicycle'], endpoints: { bicycle } };
