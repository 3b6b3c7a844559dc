import { Option } from 'commander';
import { instantFlag } from '../../../terminal/input-options.ts';

/** The flags that settle what a file of videos leaves open. `fetch` and `inspect` both take them. */
export function videoFileOptions(): Option[] {
  return [
    new Option('--fetched-at <time>', 'when the counts were read, for rows that do not say').argParser(instantFlag()),
    new Option('--counts <kind>', "whether counts are totals so far, or each day's own").choices(['totals', 'daily']),
  ];
}
