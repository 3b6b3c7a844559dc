export const secondMs = 1000;
export const minuteMs = 60 * secondMs;
export const hourMs = 60 * minuteMs;
export const dayMs = 24 * hourMs;

const units: [pattern: RegExp, ms: number][] = [
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, secondMs],
  [/^(m|mins?|minutes?)$/, minuteMs],
  [/^(h|hrs?|hours?)$/, hourMs],
  [/^(d|days?)$/, dayMs],
  [/^(w|weeks?)$/, 7 * dayMs],
];

/** Reads `90s`, `7d` and Spark's `10 minutes`, as milliseconds. */
export function parseDuration(text: string): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(text.trim().toLowerCase()) ?? [];
  if (Number(amount) === 0) return 0;
  const unitMs = units.find(([pattern]) => pattern.test(unit))?.[1];
  return unitMs === undefined ? undefined : Math.round(Number(amount) * unitMs);
}

/** Reads ISO 8601's `PT3M42S` and `P1DT2H`, as milliseconds. Months and years have no fixed length. */
export function parseIsoDuration(text: string): number | undefined {
  const match = /^P(?=.*\d)(?:(\d+)W)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/.exec(text);
  const sizes = [7 * dayMs, dayMs, hourMs, minuteMs, secondMs];
  return match ? Math.round(sizes.reduce((ms, size, at) => ms + size * Number(match[at + 1] ?? 0), 0)) : undefined;
}

/** The inverse of `parseDuration`, in the largest unit that is exact. */
export function formatDuration(ms: number): string {
  const exact = Object.entries({ d: dayMs, h: hourMs, m: minuteMs, s: secondMs }).find(([, size]) => ms % size === 0);
  return exact && ms > 0 ? `${ms / exact[1]}${exact[0]}` : `${ms}ms`;
}

/** The UTC day of an instant, as YYYY-MM-DD. */
export function dayOf(ms: number): string {
  return new Date(ms).toISOString().slice(0, 10);
}

export function addDays(day: string, days: number): string {
  return dayOf(Date.parse(day) + days * dayMs);
}

/** Whether the text is a day of the calendar, written YYYY-MM-DD. */
export function isDay(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)) && dayOf(Date.parse(text)) === text;
}
