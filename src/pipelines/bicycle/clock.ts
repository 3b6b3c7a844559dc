// The city's clock, which the partitions `ymd` and `hh` and the column `crt_dttm` follow.
import type { InputSpec } from '../../input/spec.ts';
import { dayMs, minuteMs } from '../../runtime/time.ts';
import { offsetAt, transitions } from '../../runtime/time-zone.ts';

export const seoul = 'Asia/Seoul';
/** Korea has had no daylight saving since 1988, so Seoul takes the quick path of a fixed offset. */
export const seoulOffsetMinutes = 9 * 60;

/** The first and last time in some snapshots. */
export interface Span {
  firstMs: number;
  lastMs: number;
}

/** The span that covers them all; undefined for none. */
export function spanning(spans: readonly Span[]): Span | undefined {
  if (spans.length === 0) return undefined;
  return spans.reduce((a, b) => ({ firstMs: Math.min(a.firstMs, b.firstMs), lastMs: Math.max(a.lastMs, b.lastMs) }));
}

export function wallTime(zone: string, ms: number): number {
  return ms + (zone === seoul ? seoulOffsetMinutes * minuteMs : offsetAt(zone, ms));
}

/** How to read times that name no zone. */
export function zoneOfInput(zone: string): Pick<InputSpec, 'utcOffsetMinutes' | 'timeZone'> {
  return zone === seoul ? { utcOffsetMinutes: seoulOffsetMinutes } : { timeZone: zone };
}

/** `yyyy-MM-dd HH:mm:ss`, as the producer writes `crt_dttm`. */
export function clockIn(zone: string, ms: number): string {
  return new Date(wallTime(zone, ms)).toISOString().slice(0, 19).replace('T', ' ');
}

/** `yyyyMMddHH`, which sorts as the partitions `ymd` and `hh` do. */
export function hourIn(zone: string, ms: number): string {
  return clockIn(zone, ms).replace(/\D/g, '').slice(0, 10);
}

/** The wall time at which the hour of a partition begins. */
export function startOfHour({ ymd, hh }: Record<string, string | null>): number {
  const [year, month, day] = [ymd?.slice(0, 4), ymd?.slice(4, 6), ymd?.slice(6)];
  return Date.parse(`${year}-${month}-${day}T${hh}:00:00Z`);
}

/** SQL for the zone's offset at `instant`, an expression within the span. Both engines then agree on daylight saving. */
export function offsetSql(zone: string, instant: string, { firstMs, lastMs }: Span): string {
  if (zone === seoul) return String(seoulOffsetMinutes * minuteMs);
  const changes = transitions(zone, Math.max(0, firstMs - dayMs), lastMs + dayMs);
  const last = `(${offsetAt(zone, changes.at(-1)?.at ?? lastMs)})`;
  const cases = changes.map(({ at, offsetBefore }) => `WHEN ${instant} < ${at} THEN (${offsetBefore})`);
  return cases.length === 0 ? last : `(CASE ${cases.join(' ')} ELSE ${last} END)`;
}

export const placeName = (zone: string): string => (zone === seoul ? 'Seoul' : zone);
