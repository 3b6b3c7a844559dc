// Filters from a request. A blank one counts as not given, and a malformed one is a usage error.
import { usageError } from '../runtime/errors.ts';
import { isDay } from '../runtime/time.ts';

const maxTextLength = 500;

export function textIn(query: URLSearchParams, name: string): string | undefined {
  const text = query.get(name)?.normalize('NFC').trim();
  if (text && text.length > maxTextLength) throw usageError(`${name} takes at most ${maxTextLength} characters.`);
  return text || undefined;
}

export function integerIn(query: URLSearchParams, name: string, min: number, max: number): number | undefined {
  const text = textIn(query, name);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw usageError(`${name} must be a whole number from ${min} to ${max}.`);
}

export function dayIn(query: URLSearchParams, name: string): string | undefined {
  const text = textIn(query, name);
  if (text === undefined || isDay(text)) return text;
  throw usageError(`${name} must be a day, written YYYY-MM-DD.`);
}
