import { hourMs, minuteMs, secondMs } from '../../runtime/time.ts';
import type { DateOrder } from '../spec.ts';
import { type DateSettings, readDate } from '../values/dates.ts';

export interface NameSettings extends Pick<DateSettings, 'utcOffsetMinutes' | 'timeZone'> {
  /** Whether ten or thirteen digits may count seconds or milliseconds since 1970. */
  epochs?: boolean;
  dateOrder?: DateOrder;
}

const yearFirst = String.raw`(20\d\d)(?:[-_./년] ?(\d\d?)[-_./월] ?(\d\d?)일?|(\d\d)(\d\d))`;
const clock = String.raw`(?:[-_ t]{0,2}(?!20\d\d[-_./]\d\d?[-_./]\d)([01]\d|2[0-3])(?:[-_:.h시]? ?([0-5]\d)(?:[-_:.m분]? ?([0-5]\d))?)?(z(?![a-z]))?)?`;
const stamp = new RegExp(String.raw`(?<!\d)${yearFirst}${clock}(?!\d)`, 'gi');
const monthName = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*';
const otherDay = new RegExp(
  String.raw`(?<![\da-z])(?:\d\d?[-_ ]?${monthName}[-_ ]?20\d\d|${monthName}[-_ ]?\d\d?,?[-_ ]20\d\d|\d\d?[-_.]\d\d?[-_.]20\d\d|\d\d\.\d\d\.\d\d)(?!\d)`,
  'gi',
);

/** A reading of a name's date. Without `hasHour` it is a day, and the instant is its midnight. */
interface NamedTime {
  instant: number;
  hasHour: boolean;
}

/** The one time that a file's name or folder gives, or undefined if it gives none or could mean several. */
export function timeInName(source: string, settings: NameSettings = {}): number | undefined {
  const times = timesInName(source, settings);
  return times.length === 1 ? times[0] : undefined;
}

/** That time as a cell would hold it: with no zone, and with no hour unless the name has one. */
export function timeTextInName(
  source: string,
  settings: Pick<NameSettings, 'dateOrder' | 'epochs'>,
): string | undefined {
  const [time, other] = readName(source, settings);
  return time && !other ? new Date(time.instant).toISOString().slice(0, time.hasHour ? 19 : 10) : undefined;
}

/**
 * What the last date in a file's name can mean: `03-04-2025` has two readings. Without one, the date of a folder
 * that is a partition (`dt=2025-03-04/hr=08`, `year=2025/month=3/day=4`) or is named by a date alone.
 */
export function timesInName(source: string, settings: NameSettings = {}): number[] {
  return readName(source, settings).map(({ instant }) => instant);
}

/** The readings of the last date in a name, such as a column's. */
export function timesInText(name: string, settings: NameSettings = {}): number[] {
  return readText(name, settings).map(({ instant }) => instant);
}

/** Six digits may be any number, so they are a date only under --date-order. */
export const sixDigitDayIn = (name: string): string | undefined =>
  name.match(/(?<![\da-z])\d{6}(?![\da-z])/gi)?.findLast((text) => readDate(text).readings.length > 0);

function readName(source: string, settings: NameSettings): NamedTime[] {
  const names = source.normalize('NFC').split(/[\\/]/);
  const name = names.pop()!;
  const own = readText(name, settings);
  if (own.length > 0) return own;

  const folder = names.join('/').replace(/\byear=(\d{4})\/month=(\d\d?)\/day=(\d\d?)/i, 'dt=$1-$2-$3');
  const dated = [...folder.matchAll(/(?:^|\/)(?:\w+=)?(20\d\d[-./]?\d\d?[-./]?\d\d?(?:[T_ ][\d:-]+Z?)?)(?=\/|$)/g)].at(
    -1,
  );
  if (!dated) {
    const { readings } = readDate(sixDigitDayIn(name) ?? '', settings);
    return readings
      .filter(({ order }) => order === settings.dateOrder)
      .map(({ instant }) => ({ instant, hasHour: false }));
  }
  const hour = /^\/(?:hr|hh|hour)=(\d\d?)(?:\/|$)/i.exec(folder.slice(dated.index + dated[0].length))?.[1];
  const [, hours = hour, minutes = 0, seconds = 0] =
    /^([01]\d|2[0-3])[-_:]?([0-5]\d)[-_:]?([0-5]\d)?\./.exec(name) ?? [];
  const sinceMidnight = Number(hours ?? 0) * hourMs + Number(minutes) * minuteMs + Number(seconds) * secondMs;
  return readText(dated[1]!, { ...settings, epochs: false }).map(({ instant, hasHour }) => ({
    instant: instant + sinceMidnight,
    hasHour: hasHour || hours !== undefined,
  }));
}

function readText(name: string, { epochs, dateOrder, ...zone }: NameSettings): NamedTime[] {
  const spellings = [...name.matchAll(stamp)].map((found) => {
    const [, year, month = found[4], day = found[5], , , hour, minute = 0, second = 0, utcMark = ''] = found;
    return `${year}-${month}-${day}${hour === undefined ? '' : ` ${hour}:${minute}:${second}${utcMark}`}`;
  });
  if (spellings.length === 0) spellings.push(...(name.match(otherDay) ?? []).map((it) => it.replaceAll('_', '-')));
  if (spellings.length === 0 && epochs)
    spellings.push(...(name.match(/(?<![\da-z])1\d{9}(\d{3})?(?![\da-z])/gi) ?? []));
  const text = spellings.findLast((spelling) => readDate(spelling).readings.length > 0) ?? '';
  const { readings } = readDate(text, zone);
  const inOrder = readings.filter(({ order }) => order === dateOrder);
  const instants = new Set((inOrder.length > 0 ? inOrder : readings).map(({ instant }) => instant));
  return [...instants].map((instant) => ({ instant, hasHour: /:|^\d{10}/.test(text) }));
}
