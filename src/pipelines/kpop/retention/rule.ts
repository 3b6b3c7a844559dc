// How long YouTube's data may stay, as `maintain` and `run` are told.
import { InvalidArgumentError, Option } from 'commander';
import { dayMs, parseDuration } from '../../../runtime/time.ts';

/** In milliseconds. Titles never stay longer than counts. */
export interface RetentionRule {
  countsMs: number;
  titlesMs: number;
}

export interface RetentionOptions {
  retain?: number | 'audited';
  retainTitles?: number;
}

/** The shortest that some months can be, so that a limit is never passed. */
const monthsMs = (months: number): number => Math.floor((months * 365) / 12) * dayMs;
const audited: RetentionRule = { countsMs: monthsMs(36), titlesMs: 30 * dayMs };

function age(text: string): number {
  const months = /^(\d+)\s*(mo|months?)$/i.exec(text.trim())?.[1];
  const ms = months ? monthsMs(Number(months)) : parseDuration(text);
  if (ms === undefined) throw new InvalidArgumentError('Give an age such as 30d or 36mo.');
  return ms;
}

function ageOrRule(text: string): number | 'audited' {
  if (text.trim().toLowerCase() === 'audited') return 'audited';
  // To `parseDuration` these are minutes, and the whole lake would go.
  if (/^(12|24|36)m$/i.test(text.trim()))
    throw new InvalidArgumentError(`Write ${text.trim()}o for months, or ${text.trim()}in for minutes.`);
  return age(text);
}

export function retentionFlags(): Option[] {
  return [
    new Option(
      '--retain <duration>',
      'also delete raw YouTube rows fetched longer ago than this; totals stay. "audited" is counts for 36 months and titles for 30 days',
    ).argParser(ageOrRule),
    new Option('--retain-titles <duration>', 'also delete titles read longer ago than this; counts stay').argParser(
      age,
    ),
  ];
}

/** Undefined unless the user chose one. */
export function ruleOf({ retain, retainTitles }: RetentionOptions): RetentionRule | undefined {
  if (retain === undefined && retainTitles === undefined) return undefined;
  const { countsMs, titlesMs } = retain === 'audited' ? audited : { countsMs: retain ?? Infinity, titlesMs: Infinity };
  return { countsMs, titlesMs: Math.min(retainTitles ?? titlesMs, countsMs) };
}
