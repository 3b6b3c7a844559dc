import { minuteMs } from '../../runtime/time.ts';

/** Korea has had no daylight saving since 1988. */
export const seoulOffsetMinutes = 9 * 60;

/** `yyyy-MM-dd HH:mm:ss`, as the producer writes `crt_dttm`. */
export function seoulClock(ms: number): string {
  return new Date(ms + seoulOffsetMinutes * minuteMs).toISOString().slice(0, 19).replace('T', ' ');
}

/** `yyyyMMddHH`, which sorts as the partitions `ymd` and `hh` do. */
export function seoulHour(ms: number): string {
  return seoulClock(ms).replace(/\D/g, '').slice(0, 10);
}

/** When the hour of a partition begins. */
export function startOfHour({ ymd, hh }: Record<string, string | null>): number {
  const [year, month, day] = [ymd?.slice(0, 4), ymd?.slice(4, 6), ymd?.slice(6)];
  return Date.parse(`${year}-${month}-${day}T${hh}:00:00Z`) - seoulOffsetMinutes * minuteMs;
}
