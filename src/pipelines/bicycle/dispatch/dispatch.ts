// Where the truck should go: the stations that are empty, those about to be, and the nearest with bikes to spare.
import type { Context } from '../../../engine/context.ts';
import { withScope } from '../../../engine/engine.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { formatAge, plural } from '../../../terminal/format.ts';
import { clockIn } from '../clock.ts';
import { settingsOf } from '../settings.ts';
import { bicycleTable } from '../tables.ts';
import { type Network, readNetwork, type Station, type Usual } from './network.ts';

interface Surplus {
  stt_id: string;
  stt_nm: string | null;
  bikes: number;
  spare: number;
  distance_m: number;
}

export interface Stop {
  stt_id: string;
  stt_nm: string | null;
  bikes: number;
  /** How far its count usually falls within the coming hour; null without history. */
  usual_drop: number | null;
  nearest_surplus: Surplus | null;
}

export interface EmptyStop extends Stop {
  since: string;
  /** No snapshot of the last week shows it with bikes, so it may have been empty for longer. */
  since_or_earlier: boolean;
}

export interface RiskyStop extends Stop {
  /** Of running out within the hour, from 0 to 1; null when ranked by the count alone. */
  chance: number | null;
}

/** Times are the city's, written as `crt_dttm` is. */
export interface Dispatch {
  snapshot_at: string;
  timezone: string;
  stations: number;
  closed: number;
  ranked_by: 'usual_drop' | 'bikes';
  day_type: 'weekday' | 'weekend';
  history_days: number;
  frozen_since: string | null;
  /** Why the lists may not be true of the streets. */
  warnings: string[];
  /** All of them, those that lose the most rentals first. */
  empty: EmptyStop[];
  at_risk: RiskyStop[];
}

/** A logistic regression, fitted on Dublin's stations from 1 to 14 February 2017. */
const weights = { intercept: -0.72, bikes: -1.81, demand: 1.66 };

/** An hour that ran out shows only part of the demand, so its drop is counted but the hour is not. */
function chanceOf(bikes: number, { dropped = 0, hoursLasted = 0 }: Partial<Usual> = {}): number {
  const demand = (dropped + 1) / (hoursLasted + 1);
  return (
    1 / (1 + Math.exp(-weights.intercept - weights.bikes * Math.log(bikes) - weights.demand * Math.log(demand + 0.5)))
  );
}

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

const earthRadiusM = 6_371_000;

/** By the haversine formula. Undefined unless both places are known. */
function metresBetween(a: Station, b: Station): number | undefined {
  if (a.latitude === null || a.longitude === null || b.latitude === null || b.longitude === null) return undefined;
  const haversine = (degrees: number): number => Math.sin((degrees * Math.PI) / 360) ** 2;
  const parallels = Math.cos((a.latitude * Math.PI) / 180) * Math.cos((b.latitude * Math.PI) / 180);
  const angle = haversine(a.latitude - b.latitude) + parallels * haversine(a.longitude - b.longitude);
  return 2 * earthRadiusM * Math.asin(Math.sqrt(angle));
}

/**
 * How many bikes each station can give. Where bikes may stand beside full racks, as in Seoul, it is those. Where each
 * needs a dock, it is those above two thirds of the docks; and without racks, those above twice the median station's.
 */
function spareBikes(stations: Station[]): (station: Station) => number {
  const overfull = stations.filter(({ bikes, racks }) => bikes > (racks ?? Infinity));
  const keptShare = overfull.length >= 0.02 * stations.length ? 1 : 2 / 3;
  const median = stations.map(({ bikes }) => bikes).sort((a, b) => a - b)[stations.length >> 1] ?? 0;
  return ({ bikes, racks }) => bikes - (racks === null ? Math.max(5, 2 * median) : Math.ceil(racks * keptShare));
}

function listStops(
  { stations, held, usual }: Network,
  timeZone: string,
  top: number,
): Pick<Dispatch, 'empty' | 'at_risk'> {
  const open = stations.filter(({ is_open }) => is_open);
  const chances = new Map(open.map((it) => [it, usual.size > 0 ? chanceOf(it.bikes, usual.get(it.stt_id)) : 0]));
  const spareOf = spareBikes(open);
  const givers = open.filter((station) => spareOf(station) > 0 && chances.get(station)! < 0.5);

  function nearestSurplus(station: Station): Surplus | null {
    let [nearest, distance]: [Station | undefined, number] = [undefined, Infinity];
    for (const giver of givers) {
      const metres = metresBetween(station, giver) ?? Infinity;
      if (giver !== station && metres < distance) [nearest, distance] = [giver, metres];
    }
    if (!nearest) return null;
    const { stt_id, stt_nm, bikes } = nearest;
    return { stt_id, stt_nm, bikes, spare: spareOf(nearest), distance_m: Math.round(distance) };
  }
  function dropOf({ stt_id }: Station): number | null {
    const known = usual.get(stt_id);
    return known ? rounded(known.dropped / known.hours, 1) : null;
  }
  function stopAt(station: Station): Stop {
    const { stt_id, stt_nm, bikes } = station;
    return { stt_id, stt_nm, bikes, usual_drop: dropOf(station), nearest_surplus: nearestSurplus(station) };
  }

  const sinceOf = ({ stt_id }: Station): number => held.get(stt_id)!.sinceMs;
  const largerFirst = (a: Station, b: Station): number => (b.racks ?? 0) - (a.racks ?? 0);
  return {
    empty: open
      .filter(({ bikes }) => bikes === 0)
      .sort((a, b) => (dropOf(b) ?? -1) - (dropOf(a) ?? -1) || sinceOf(a) - sinceOf(b) || largerFirst(a, b))
      .map((station) => ({
        ...stopAt(station),
        since: clockIn(timeZone, sinceOf(station)),
        since_or_earlier: !held.get(station.stt_id)!.hasChanged,
      })),
    at_risk: open
      .filter(({ bikes }) => bikes > 0)
      .sort((a, b) => chances.get(b)! - chances.get(a)! || a.bikes - b.bikes || largerFirst(a, b))
      .slice(0, top)
      .map((station) => ({
        ...stopAt(station),
        chance: usual.size > 0 ? Math.min(0.99, rounded(chances.get(station)!, 2)) : null,
      })),
  };
}

/** From the snapshots up to `atMs`, or from all. Undefined if there is no count of bikes by then. */
export async function dispatch(
  { local, store, now }: Context,
  top: number,
  atMs?: number,
): Promise<Dispatch | undefined> {
  const table = await openTable(store, bicycleTable);
  const { timeZone, maxGapMs } = settingsOf(table);
  const network = await withScope(local, (engine) => readNetwork(engine, table, atMs ?? now() + dayMs));
  if (!network) return undefined;

  const { stations, usual, frozenSinceMs } = network;
  const frozenSince = frozenSinceMs === undefined ? null : clockIn(timeZone, frozenSinceMs);
  const ageMs = Math.min(atMs ?? Infinity, now()) - network.atMs;
  const warnings = [
    frozenSince &&
      `The feed looks frozen: no count at its ${plural(stations.length, 'station')} has changed since ${frozenSince.slice(0, 16)}.`,
    ageMs > Math.max(maxGapMs, hourMs / 2) &&
      `The last snapshot is ${formatAge(ageMs)} ${atMs === undefined ? 'old' : 'before the time asked for'}.`,
  ];
  return {
    snapshot_at: clockIn(timeZone, network.atMs),
    timezone: timeZone,
    stations: stations.length,
    closed: stations.filter(({ is_open }) => !is_open).length,
    ranked_by: usual.size > 0 ? 'usual_drop' : 'bikes',
    day_type: network.isWeekend ? 'weekend' : 'weekday',
    history_days: Math.max(0, ...[...usual.values()].map(({ days }) => days)),
    frozen_since: frozenSince,
    warnings: warnings.filter((warning) => typeof warning === 'string'),
    ...listStops(network, timeZone, top),
  };
}
