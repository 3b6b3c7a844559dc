// A figure follows the page's language and not the browser's region, so that it reads the same as in the terminal.
import { compactNumber } from '../../runtime/language.ts';
import { frameWords, language } from './language.ts';

type Figure = number | null | undefined;

const missing = '–';

function formatter(options: Intl.NumberFormatOptions, suffix = ''): (value: Figure) => string {
  const { format } = new Intl.NumberFormat(language, options);
  return (value) => (value === null || value === undefined ? missing : format(value).replace('-', '−') + suffix);
}

const places = (count: number): Intl.NumberFormatOptions => ({
  minimumFractionDigits: count,
  maximumFractionDigits: count,
});

export const whole = formatter(places(0));
export const decimal = formatter({ maximumFractionDigits: 2 });
export const rating = formatter(places(2));
export const score = formatter(places(3));
const fraction = formatter({ maximumSignificantDigits: 3 });
/** An axis may have ticks between whole numbers. */
export const compact = (value: Figure): string =>
  value && Math.abs(value) >= 100 ? compactNumber(value, language).replace('-', '−') : fraction(value);

/** A part is never rounded to all or to nothing, since the rest of it may stand beside it. */
function partOf(all: number, step: number, format: (value: Figure) => string): (value: Figure) => string {
  return (value) => {
    const text = format(value);
    if (value && value > 0 && text === format(0)) return `<${format(step)}`;
    return value && value < all - 1e-9 && text === format(all) ? `>${format(all - step)}` : text;
  };
}

/** From a share of 1. */
export const percent = partOf(1, 0.01, formatter({ style: 'percent' }));
export const finePercent = formatter({ style: 'percent', maximumSignificantDigits: 2 });
/** From a figure that is already in percent. */
export const share = partOf(100, 0.1, formatter(places(1), '%'));

const signedWhole = formatter({ ...places(0), signDisplay: 'exceptZero' });
const signedCompact = formatter({ notation: 'compact', maximumSignificantDigits: 3, signDisplay: 'exceptZero' });
export const signed = (value: Figure): string => (Math.abs(value ?? 0) < 1e4 ? signedWhole : signedCompact)(value);

export const growth = (value: number | null): string => (value === null ? missing : `${signed(value)}%`);
export const won = (value: Figure): string => (value === null || value === undefined ? missing : `₩${whole(value)}`);

export function listed(names: string[]): string {
  return language === 'ko' ? names.join(', ') : new Intl.ListFormat('en-GB').format(names);
}

const clocks = new Map<string, Intl.DateTimeFormat>();

/** `2026-01-31 09:05`, which is how Swedish writes it. */
export function clock(time: number | string, timeZone = 'UTC'): string {
  if (timeZone === 'UTC') return new Date(time).toISOString().slice(0, 16).replace('T', ' ');
  if (!clocks.has(timeZone))
    clocks.set(timeZone, new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'short' }));
  return clocks.get(timeZone)!.format(new Date(time));
}

export function ago(ms: number): string {
  const minutes = Math.floor(ms / 60_000);
  if (minutes < 1) return frameWords.justNow;
  if (minutes < 60) return frameWords.ago(minutes, 'minute');
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? frameWords.ago(hours, 'hour') : frameWords.ago(Math.floor(hours / 24), 'day');
}
