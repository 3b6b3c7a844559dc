import { Option } from 'commander';
import type { InputOptions } from '../../../input/spec.ts';
import { instantFlag } from '../../../terminal/input-options.ts';

export interface ImportOptions extends InputOptions {
  /** For rows with no fetch time of their own, in milliseconds since 1970. */
  fetchedAt?: number;
  /** Whether a row has a video's counts so far, or those of its day alone. */
  counts?: 'totals' | 'daily';
}

/** The flags that settle what a file of videos leaves open. `fetch` and `inspect` both take them. */
export function videoFileOptions(): Option[] {
  return [
    new Option('--fetched-at <time>', 'when the counts were read, for rows that do not say').argParser(instantFlag()),
    new Option('--counts <kind>', "whether counts are totals so far, or each day's own").choices(['totals', 'daily']),
  ];
}
