// Clocks in IANA time zones. A "wall" time is what such a clock shows, as milliseconds since 1970 read as if in UTC.
import { dayMs, secondMs } from './time.ts';

const formats = new Map<string, Intl.DateTimeFormat>();

/** The zone's name as the runtime spells it, or undefined if there is no such zone. */
export function canonicalZone(name: string): string | undefined {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

/** How far the zone's clocks are ahead of UTC at an instant, in milliseconds. */
export function offsetAt(timeZone: string, instant: number): number {
  if (!formats.has(timeZone))
    formats.set(timeZone, new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }));
  const written = formats.get(timeZone)!.format(instant);
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(written) ?? [];
  const size = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * secondMs;
  return sign === undefined || sign === '+' ? size : -size;
}

/** When the zone's clocks show a wall time. Of an hour that comes twice, the first; a skipped one is moved on. */
export function instantOfWall(timeZone: string, wall: number): number {
  const [before, after] = [wall - dayMs, wall + dayMs].map((near) => offsetAt(timeZone, near)) as [number, number];
  if (before === after) return wall - before;
  return wall - ([before, after].find((offset) => offsetAt(timeZone, wall - offset) === offset) ?? before);
}

/** Each instant from `first` to `last` at which the zone's offset changes, with the offset until then. */
export function transitions(timeZone: string, first: number, last: number): { at: number; offsetBefore: number }[] {
  const found = [];
  for (let day = first, offsetBefore = offsetAt(timeZone, first); day < last; day += dayMs) {
    const next = offsetAt(timeZone, day + dayMs);
    if (next === offsetBefore) continue;
    let [low, high] = [day, day + dayMs];
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (offsetAt(timeZone, middle) === offsetBefore) low = middle;
      else high = middle;
    }
    found.push({ at: high, offsetBefore });
    offsetBefore = next;
  }
  return found;
}
