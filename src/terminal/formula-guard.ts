// What `query` and `export` share about the apostrophe that keeps a spreadsheet from running a CSV's text.
import { Option } from 'commander';
import type { Log } from '../runtime/log.ts';
import { plural, printable } from './format.ts';

export function rawOption(): Option {
  return new Option('--raw', "in CSV, put no ' before text that a spreadsheet would run as a formula");
}

/** `changed` counts the values that got an apostrophe, by column. */
export function warnOfGuard(log: Log, changed: ReadonlyMap<string, number>): void {
  if (changed.size === 0) return;
  const counts = [...changed].map(([column, count]) => `${plural(count, 'value')} of ${printable(column)}`);
  log.warn(
    `a ' was put before ${counts.join(', ')}, so that a spreadsheet runs no formula. Such an id no longer matches in a join: add --raw to keep every value as it is.`,
  );
}
