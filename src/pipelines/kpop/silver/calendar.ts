// The days of a time zone. SQL gets the zone's offsets as literals, so that every engine and TypeScript cut days alike.
import { offsetAt, transitions } from '../../../runtime/time-zone.ts';
import { dayMs, dayOf } from '../../../runtime/time.ts';

/** Days are YYYY-MM-DD, times are milliseconds, and a day's number counts from 1970-01-01. */
export interface Calendar {
  zone: string;
  dayOf(time: number): string;
  startOf(day: string): number;
  /** The start of the next day, which is 23 or 25 hours on when the clocks change. */
  endOf(day: string): number;
  /** From SQL of a time to SQL of its DATE. */
  daySql(time: string): string;
  /** From SQL of a time to SQL of its day's number. */
  numberSql(time: string): string;
  /** From SQL of a DATE to SQL of the time at which it starts. */
  startSql(day: string): string;
  /** From SQL of a day's number to SQL of the time at which it starts. */
  startOfNumberSql(number: string): string;
}

/** The offset from UTC that holds from one time on, and from the start of one day on. */
interface Era {
  time: number;
  day: number;
  offset: number;
}

/** YouTube opened in 2005. */
const [firstTime, lastTime] = [Date.UTC(2005, 0), Date.UTC(2050, 0)];
/** No zone changes its clocks twice within this. */
const probeMs = 25 * dayMs;

const calendars = new Map<string, Calendar>();

/** From SQL of a DATE to SQL of its number. */
export const dayNumberSql = (day: string): string => `CAST(@days_between(DATE '1970-01-01', ${day}) AS BIGINT)`;

export function calendarOf(zone: string): Calendar {
  if (!calendars.has(zone)) calendars.set(zone, createCalendar(zone));
  return calendars.get(zone)!;
}

function createCalendar(zone: string): Calendar {
  const eras = erasOf(zone);
  const offsetBy = (key: 'time' | 'day', value: number): number => eras.findLast((era) => era[key] <= value)!.offset;
  const startOfNumber = (number: number): number => number * dayMs - offsetBy('day', number);
  const wallSql = (time: string): string => `(${time} + ${offsetSql(eras, 'time', time)})`;
  const startOfNumberSql = (number: string): string => `((${number}) * ${dayMs} - ${offsetSql(eras, 'day', number)})`;
  return {
    zone,
    dayOf: (time) => dayOf(time + offsetBy('time', time)),
    startOf: (day) => startOfNumber(Date.parse(day) / dayMs),
    endOf: (day) => startOfNumber(Date.parse(day) / dayMs + 1),
    daySql: (time) => `@day_of_ms(${wallSql(time)})`,
    numberSql: (time) => `CAST(floor(${wallSql(time)} / ${dayMs}) AS BIGINT)`,
    startSql: (day) => startOfNumberSql(dayNumberSql(day)),
    startOfNumberSql,
  };
}

function erasOf(zone: string): Era[] {
  // Starting Intl takes longer than most statements.
  const eras = [{ time: -Infinity, day: -Infinity, offset: zone === 'UTC' ? 0 : offsetAt(zone, firstTime) }];
  for (let from = firstTime; zone !== 'UTC' && from < lastTime; from += probeMs) {
    if (offsetAt(zone, from + probeMs) === eras.at(-1)!.offset) continue;
    for (const { at, offsetBefore } of transitions(zone, from, from + probeMs)) {
      const offset = offsetAt(zone, at);
      // Clocks that jump ahead at midnight begin that day with the jump. Those that go back then put it off.
      const day = Math.ceil((at + offsetBefore + (offset > offsetBefore ? 1 : 0)) / dayMs);
      eras.push({ time: at, day, offset });
    }
  }
  return eras;
}

/** A binary search, since a zone with summer time has ninety eras. */
function offsetSql(eras: Era[], key: 'time' | 'day', value: string): string {
  if (eras.length === 1) return `(${eras[0]!.offset})`;
  const middle = eras.length >> 1;
  const [before, after] = [eras.slice(0, middle), eras.slice(middle)].map((half) => offsetSql(half, key, value));
  return `CASE WHEN ${value} < ${eras[middle]![key]} THEN ${before} ELSE ${after} END`;
}
