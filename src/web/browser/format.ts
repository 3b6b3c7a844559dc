// One locale for everybody, so that a figure reads the same here as in the terminal.
type Figure = number | null | undefined;

const missing = '–';

function formatter(options: Intl.NumberFormatOptions, suffix = ''): (value: Figure) => string {
  const { format } = new Intl.NumberFormat('en-US', options);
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
export const compact = formatter({ notation: 'compact', maximumSignificantDigits: 3 });
/** From a share of 1. */
export const percent = formatter({ style: 'percent' });
export const finePercent = formatter({ style: 'percent', maximumSignificantDigits: 2 });
/** From a figure that is already in percent. */
export const share = formatter(places(1), '%');

const signedWhole = formatter({ ...places(0), signDisplay: 'exceptZero' });
const signedCompact = formatter({ notation: 'compact', maximumSignificantDigits: 3, signDisplay: 'exceptZero' });
export const signed = (value: Figure): string => (Math.abs(value ?? 0) < 1e4 ? signedWhole : signedCompact)(value);

export const growth = (value: number | null): string => (value === null ? missing : `${signed(value)}%`);
export const won = (value: Figure): string => (value === null || value === undefined ? missing : `₩${whole(value)}`);

export function plural(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function listed(names: string[]): string {
  return new Intl.ListFormat('en-GB').format(names);
}

/** `2026-01-31 09:05`, in UTC. */
export function clock(time: number | string): string {
  return new Date(time).toISOString().slice(0, 16).replace('T', ' ');
}

export function ago(ms: number): string {
  const minutes = Math.floor(ms / 60_000);
  if (minutes < 1) return 'just now';
  if (minutes < 60) return `${plural(minutes, 'minute')} ago`;
  return `${minutes < 48 * 60 ? plural(Math.floor(minutes / 60), 'hour') : plural(Math.floor(minutes / 1440), 'day')} ago`;
}
