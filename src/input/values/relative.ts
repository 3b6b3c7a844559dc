import { dayMs, hourMs, minuteMs, secondMs } from '../../runtime/time.ts';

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
