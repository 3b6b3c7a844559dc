// The flags and tuning variables of the original K-POP tool, so that its command lines and `.env` still work.
import { type Command, Option } from 'commander';
import { messageOf, usageError } from '../../../runtime/errors.ts';
import type { Log } from '../../../runtime/log.ts';

export const kpopSteps = ['run', 'fetch', 'bronze', 'silver', 'gold', 'train'];

/** Each flag, and why it changes nothing here. */
const flags = {
  'fallback-local': 'the engine is DuckDB, on this machine, unless --engine spark is given',
  'batch-mode': 'each step takes what is new and exits, and only `silver --no-once` keeps running',
  'skip-if-exists': 'a query is fetched every time, since its counts move, and bronze drops the repeats',
};

const variables = [
  { variable: 'BRONZE_BLOOM_CAPACITY', flag: '--bloom-capacity', unit: '' },
  { variable: 'BRONZE_BLOOM_ERROR_RATE', flag: '--bloom-error-rate', unit: '' },
  { variable: 'BRONZE_BLOOM_LOOKBACK_DAYS', flag: '--lookback', unit: 'd' },
];

export function addOriginalFlags(command: Command): void {
  if (!kpopSteps.includes(command.name())) return;
  for (const name of Object.keys(flags)) {
    command.addOption(new Option(`--${name}`).hideHelp()).addOption(new Option(`--no-${name}`).hideHelp());
  }
}

export function warnOfOriginalFlags(command: Command, log: Log): void {
  for (const [name, reason] of Object.entries(flags)) {
    const value: unknown = command.getOptionValue(new Option(`--${name}`).attributeName());
    if (value !== undefined) log.warn(`--${value ? '' : 'no-'}${name} has no effect: ${reason}.`);
  }
}

/** Gives a flag that was left out the value of the original's variable for it. */
export function applyOriginalVariables(command: Command, env: NodeJS.ProcessEnv): void {
  for (const { variable, flag, unit } of variables) {
    const option = command.options.find(({ long }) => long === flag);
    const text = env[variable]?.trim();
    if (!option?.parseArg || !text || command.getOptionValue(option.attributeName()) !== undefined) continue;
    try {
      command.setOptionValueWithSource(option.attributeName(), option.parseArg(text + unit, undefined), 'env');
    } catch (error) {
      throw usageError(`${variable} is "${text}". ${unit ? 'Give a number of days.' : messageOf(error)}`);
    }
  }
}
