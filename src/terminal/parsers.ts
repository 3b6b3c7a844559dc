// Parsers for flag values. What they throw becomes a usage error that names the flag.
import { InvalidArgumentError } from 'commander';
import { dayMs, isDay, parseDuration } from '../runtime/time.ts';

export function numberIn(min: number, max = Infinity): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (Number.isFinite(value) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(
      `Give a number ${max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`}.`,
    );
  };
}

export function integerIn(min: number, max = Infinity): (text: string) => number {
  return (text) => {
    if (!/^-?\d+$/.test(text.trim())) throw new InvalidArgumentError('Give a whole number.');
    return numberIn(min, max)(text);
  };
}

/** In milliseconds. */
export function duration(text: string): number {
  const ms = parseDuration(text);
  if (ms === undefined) throw new InvalidArgumentError('Give a duration such as 30s, 10m, 1h or 7d.');
  return ms;
}

/** `7d`, `2w` or a bare `7`, in days. */
export function wholeDays(text: string): number {
  const days = /^\d+$/.test(text) ? Number(text) : (parseDuration(text) ?? NaN) / dayMs;
  if (!Number.isInteger(days) || days < 1) throw new InvalidArgumentError('Give whole days, such as 7d.');
  return days;
}

export function day(text: string): string {
  if (!isDay(text)) throw new InvalidArgumentError('Give a day as YYYY-MM-DD.');
  return text;
}

/** For a flag that may be repeated. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For a repeated NAME=VALUE flag. */
export function assignments(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!name || !value) throw new InvalidArgumentError('Give it as NAME=VALUE.');
  return { ...earlier, [name.trim()]: value };
}
