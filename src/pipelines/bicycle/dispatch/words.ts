// What the terminal and the page both say of a dispatch.
import { plural } from '../../../runtime/language.ts';
import type { Dispatch, EmptyStop, Stop } from './dispatch.ts';

export const stationName = ({ stt_id, stt_nm }: Pick<Stop, 'stt_id' | 'stt_nm'>): string => stt_nm ?? stt_id;

/** The day is left out where it is that of the last snapshot. */
export function sinceText({ since, since_or_earlier }: EmptyStop, { snapshot_at }: Dispatch): string {
  const time = since.slice(since.slice(0, 10) === snapshot_at.slice(0, 10) ? 11 : 5, 16);
  return since_or_earlier ? `${time} or earlier` : time;
}

export function surplusText({ nearest_surplus: surplus }: Stop): string {
  if (!surplus) return '';
  const { spare, distance_m: metres } = surplus;
  return `${stationName(surplus)}: ${spare} spare, ${metres < 1000 ? `${metres} m` : `${(metres / 1000).toFixed(1)} km`}`;
}

export function rankingText({ ranked_by, day_type, history_days: days }: Dispatch): string {
  const likeDay = day_type === 'weekday' ? 'weekday' : 'weekend day';
  return ranked_by === 'bikes'
    ? `fewest bikes first, as there is no history of this hour on a ${likeDay}`
    : `likeliest first, from this hour on ${plural(days, `earlier ${likeDay}`)}`;
}

export function emptyOrderText({ ranked_by }: Dispatch): string {
  return ranked_by === 'bikes' ? 'longest first, then those with the most racks' : 'the most wanted at this hour first';
}
