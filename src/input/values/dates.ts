import { instantOfWall } from '../../runtime/time-zone.ts';
import { dayMs, hourMs, minuteMs, secondMs } from '../../runtime/time.ts';
import type { DateOrder } from '../spec.ts';

export interface Moment {
  /** Milliseconds since 1970. */
  instant: number;
  /** Midnight, in UTC, of the day as written. */
  day: number;
}

/** The real dates that a text can mean. Only a numeric date that does not start with a full year has several. */
export interface DateReadings {
  /** Dates of one shape are taken to share an order within a file. */
  shape: 'fixed' | 'year-last' | 'short-year';
  readings: (Moment & { order: DateOrder })[];
}

export interface DateSettings {
  utcOffsetMinutes?: number;
  timeZone?: string;
  /** Whether a number such as 45910 is a spreadsheet's count of days. */
  serials?: boolean;
}

interface Clock {
  ms: number;
  offsetMinutes?: number;
}

const maxDateLength = 100;
const months = 'january february march april may june july august september october november december'.split(' ');
const zones: Record<string, number> = { z: 0, utc: 0, gmt: 0, kst: 9, jst: 9, est: -5, edt: -4, pst: -8, pdt: -7 };
const weekday =
  /\(\s*[월화수목금토일]\s*\)|[월화수목금토일]요일|\(?\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b\.?\)?/;
const half = String.raw`(오전|오후|[ap]\.?m\.?)`;
const clockPattern = new RegExp(
  String.raw`(?:(?:^|(?<=\d)[t_]|\s|\bat\b)\s*|(?=오[전후]))${half}?\s*(\d\d?):(\d\d?)(?::(\d\d?)(?:[.,](\d{1,9}))?)?\s*${half}?` +
    String.raw`\s*(?:(${Object.keys(zones).join('|')})(?![a-z]))?\s*(?:([+-])(\d\d?):?(\d\d)?(?:\s*(?:[([].*[)\]]|utc|kst))?)?`,
);
/** `240315`, perhaps with a time of day. */
export const sixDigits = /^\d{6}($| \d\d?:)/;
const nothing: DateReadings = { shape: 'fixed', readings: [] };
/** Day 25569 of a spreadsheet is 1970-01-01, and day 73051 is 2100-01-01. */
export const serialOf1970 = 25569;
const serialOf2100 = 73051;

export function readDate(written: string, settings: DateSettings = {}): DateReadings {
  const { timeZone } = settings;
  if (timeZone === undefined) return readAtOffset(written, settings);
  const inUtc = readAtOffset(written, { ...settings, utcOffsetMinutes: 0 });
  // A text that names its own zone, or counts from 1970, means the same instant under any offset.
  const shifted = readAtOffset(written, { ...settings, utcOffsetMinutes: 60 });
  if (inUtc.readings[0]?.instant === shifted.readings[0]?.instant) return inUtc;
  return { ...inUtc, readings: inUtc.readings.map((it) => ({ ...it, instant: instantOfWall(timeZone, it.instant) })) };
}

function readAtOffset(written: string, settings: DateSettings): DateReadings {
  if (written.length > maxDateLength) return nothing;
  const text = written.normalize('NFKC').trim().toLowerCase().replace('−', '-');
  const offsetMs = (settings.utcOffsetMinutes ?? 0) * minuteMs;
  if (sixDigits.test(text)) {
    // No year-day-month, which would make a day of the month 202403.
    const { shape, readings } = readAtOffset(text.replace(/(..)(..)/, '$1-$2-'), settings);
    return { shape, readings: readings.filter(({ order }) => order !== 'ydm') };
  }
  const spelled = spellOut(text);
  if (/^[\d.]+(e\+?\d+)?$/.test(spelled) && !Number.isNaN(Number(spelled))) {
    const instant = readCount(spelled, offsetMs, settings.serials);
    if (instant === undefined) return nothing;
    const day = Math.floor((instant + offsetMs) / dayMs) * dayMs;
    return { shape: 'fixed', readings: [{ order: 'ymd', instant, day }] };
  }

  const found = clockPattern.exec(spelled);
  const clock = found ? readClock(found) : { ms: 0 };
  if (!clock) return nothing;
  const rest = found ? `${spelled.slice(0, found.index)} ${spelled.slice(found.index + found[0].length)}` : spelled;
  const { shape, days } = readDay(rest.replace(weekday, ' '));
  const shift = clock.ms - (clock.offsetMinutes === undefined ? offsetMs : clock.offsetMinutes * minuteMs);
  const readings = days.flatMap(([order, day]) => (day === undefined ? [] : [{ order, day, instant: day + shift }]));
  return { shape, readings };
}

/** Rewrites compact and Korean forms with the usual separators. */
function spellOut(text: string): string {
  const compact =
    /^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])(?:[t _-]?([01]\d|2[0-3])(?::?(\d\d)(?::?(\d\d))?)?)?(\.\d+)?(z|\s?[+-][\d:]+)?$/.exec(
      text,
    );
  if (!compact) return text.replace(/(\d\d?)\s*시(?:\s*(\d\d?)\s*분)?(?:\s*(\d\d?)\s*초)?/, colonTime);
  const [, year, month, day, hour = '0', minute = '0', second = '0', fraction = '', zone = ''] = compact;
  return `${year}-${month}-${day} ${hour}:${minute}:${second}${fraction}${zone}`;
}

function colonTime(_whole: string, hour: string, minute = '0', second = '0'): string {
  return ` ${hour}:${minute}:${second}`;
}

/** An epoch number, whose size tells its unit, or a spreadsheet's serial number. */
function readCount(text: string, offsetMs: number, serials = false): number | undefined {
  // A spreadsheet shows 1.68871E+12 and saves only that: the time is gone.
  if (/^\d(\.\d{0,5})?e/.test(text)) return undefined;
  const [whole = '', fraction = ''] = (text.includes('e') ? Number(text).toFixed(3) : text).split('.');
  const count = Number(text);
  if (serials && count >= serialOf1970 && count < serialOf2100) {
    return Math.round(((count - serialOf1970) * dayMs) / secondMs) * secondMs - offsetMs;
  }
  if (whole.startsWith('0')) return undefined;
  const digitsPastMs = { 9: -3, 10: -3, 12: 0, 13: 0, 15: 3, 16: 3, 18: 6, 19: 6 }[whole.length];
  if (digitsPastMs === undefined) return undefined;
  return Number((whole + fraction.padEnd(3, '0')).slice(0, whole.length - digitsPastMs));
}

function readClock(found: RegExpExecArray): Clock | undefined {
  const [, before, hours, minutes, seconds = '0', fraction = '', after, zone, sign, zoneHours, zoneMinutes = '0'] =
    found;
  const dayHalf = before ?? after;
  let hour = Number(hours);
  if (dayHalf !== undefined) {
    const afternoon = /^(오후|p)/.test(dayHalf);
    if (hour > 12 && !afternoon) return undefined;
    if (hour <= 12) hour = (hour % 12) + (afternoon ? 12 : 0);
  }
  const fractionMs = Number(fraction.padEnd(3, '0').slice(0, 3));
  const ms = hour * hourMs + Number(minutes) * minuteMs + Number(seconds) * secondMs + fractionMs;
  if (Number(minutes) > 59 || Number(seconds) > 59 || ms > dayMs) return undefined;
  if (sign === undefined) return { ms, offsetMinutes: zone === undefined ? undefined : (zones[zone] ?? 0) * 60 };
  if (Number(zoneHours) > 14 || Number(zoneMinutes) > 59) return undefined;
  return { ms, offsetMinutes: (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes)) };
}

function readDay(written: string): { shape: DateReadings['shape']; days: [DateOrder, number | undefined][] } {
  const text = written.replace(/[\s,]+/g, ' ').trim();
  const numeric = /^(\d{1,4}) ?[-./ ] ?(\d\d?) ?[-./ ] ?(\d{1,4}) ?\.?$/.exec(text);
  const [, first = '', second = '', third = ''] = numeric ?? [];
  if (!numeric) return { shape: 'fixed', days: [['ymd', readWordyDay(text)]] };
  if (first.length === 4) return { shape: 'fixed', days: [['ymd', calendarDay(first, second, third)]] };
  const days: [DateOrder, number | undefined][] = [
    ['dmy', calendarDay(third, second, first)],
    ['mdy', calendarDay(third, first, second)],
  ];
  if (third.length === 4) return { shape: 'year-last', days };
  days.push(['ymd', calendarDay(first, second, third)], ['ydm', calendarDay(first, third, second)]);
  return { shape: 'short-year', days };
}

function readWordyDay(text: string): number | undefined {
  const korean = /^(\d+) ?[년年] ?(\d+) ?[월月] ?(\d+) ?[일日]?$/.exec(text);
  if (korean) return calendarDay(korean[1], korean[2], korean[3]);
  const parts = text.replace(/(?<=\d)(st|nd|rd|th)\b|\bof\b/g, '').match(/\d+|[^\d\s./-]+/g) ?? [];
  const monthAt = parts.findIndex((part) => /^[a-z]{3,}$/.test(part));
  const month = months.findIndex((name) => name.startsWith(parts[monthAt] ?? '?')) + 1;
  const [first, second] = parts.filter((_part, index) => index !== monthAt);
  if (parts.length !== 3 || month === 0) return undefined;
  return first?.length === 4 ? calendarDay(first, `${month}`, second) : calendarDay(second, `${month}`, first);
}

function calendarDay(year = '', month = '', day = ''): number | undefined {
  if (!/^(\d\d|[1-9]\d{3})$/.test(year) || month.length > 2 || day.length > 2) return undefined;
  // POSIX's rule for two-digit years.
  const century = year.length === 4 ? 0 : Number(year) < 69 ? 2000 : 1900;
  const date = new Date(Date.UTC(century + Number(year), Number(month) - 1, Number(day)));
  return date.getUTCMonth() === Number(month) - 1 && date.getUTCDate() === Number(day) ? date.getTime() : undefined;
}

/** One instant, in any spelling that files may use. Undefined if it is no date, or could be several. */
export function parseInstant(
  text: string,
  settings: { utcOffsetMinutes?: number; timeZone?: string; dateOrder?: DateOrder } = {},
): number | undefined {
  const { shape, readings } = readDate(text, settings);
  const { dateOrder } = settings;
  const allowed = readings.filter(({ order }) => !appliesTo(dateOrder, shape) || order === dateOrder);
  return new Set(allowed.map(({ instant }) => instant)).size === 1 ? allowed[0]?.instant : undefined;
}

/** Whether --date-order speaks of dates of this shape. It never reorders 2025-09-10. */
export function appliesTo(order: DateOrder | undefined, shape: DateReadings['shape']): order is DateOrder {
  return order !== undefined && (shape === 'short-year' || (shape === 'year-last' && order.endsWith('y')));
}

/** How long before a page was read something happened. */
export type Age = { ms: number } | { months: number };

const units: [pattern: RegExp, age: Age][] = [
  [/^(초|秒|s|secs?|seconds?)$/, { ms: secondMs }],
  [/^(분|分|mins?|minutes?)$/, { ms: minuteMs }],
  [/^(시간|時間|h|hrs?|hours?)$/, { ms: hourMs }],
  [/^(일|日|d|days?)$/, { ms: dayMs }],
  [/^(주일?|週間|w|wks?|weeks?)$/, { ms: 7 * dayMs }],
  [/^(개월|달|[かヶカ]月|mos?|months?)$/, { months: 1 }],
  [/^(년|年|y|yrs?|years?)$/, { months: 12 }],
];
const phrases: [pattern: RegExp, age: Age][] = [
  [/^(오늘|방금( ?전)?|조금 ?전|today|just now|今日)$/, { ms: 0 }],
  [/^(어제|하루 ?전|yesterday|昨日)$/, { ms: dayMs }],
  [/^(그제|그저께|이틀 ?전)$/, { ms: 2 * dayMs }],
];
const counted = /(?<![\d.,])(\d{1,3}|\ban?\b|\bone\b|한|일(?=주일)) ?([a-z]+|[가-힣]+?|[^\s\d]+?) ?(?:ago\b|전|前)/;

/** Reads `3일 전`, `Streamed 2 weeks ago` and `어제`. */
export function readAge(written: string): Age | undefined {
  if (written.length > 60) return undefined;
  const text = written.normalize('NFKC').trim().toLowerCase();
  const phrase = phrases.find(([pattern]) => pattern.test(text));
  if (phrase) return phrase[1];
  const [, amount, unit = ''] = counted.exec(text) ?? [];
  const age = units.find(([pattern]) => pattern.test(unit))?.[1];
  const count = /\d/.test(amount ?? '') ? Number(amount) : 1;
  return age && ('ms' in age ? { ms: count * age.ms } : { months: count * age.months });
}

/** A month before 31 March is the last day of February. */
export function subtractAge(instant: number, age: Age): number {
  if ('ms' in age) return instant - age.ms;
  const date = new Date(instant);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() - age.months);
  if (date.getUTCDate() !== day) date.setUTCDate(0);
  return date.getTime();
}
