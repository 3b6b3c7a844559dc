import { type Command, Option } from 'commander';

export interface CommonOptions {
  root?: string;
  json?: boolean;
  lang?: string;
  strict?: boolean;
  quiet?: boolean;
  verbose?: boolean;
  engine?: string;
  sparkUrl?: string;
  memoryLimit?: string;
  threads?: string;
}

const commonOptions: [flags: string, description: string][] = [
  ['--root <dir>', 'the lake: a folder or s3://bucket/prefix (PIPELINE_ROOT; default: this folder)'],
  ['--json', 'print one JSON object'],
  ['--lang <language>', "en or ko: the language of K-POP's answers (PIPELINE_LANG; default: en)"],
  ['--strict', 'fail on a bad row instead of keeping it in rejects'],
  ['--quiet', 'log warnings and errors only'],
  ['--verbose', 'log each step, and the stack of an error'],
  ['--engine <name>', 'duckdb or spark (PIPELINE_ENGINE; default: duckdb)'],
  ['--spark-url <url>', 'Spark Connect, as sc://host:15002 (SPARK_REMOTE)'],
  ['--memory-limit <size>', 'spill to disk beyond this, such as 2GB (PIPELINE_MEMORY_LIMIT)'],
  ['--threads <count>', 'cores to use (PIPELINE_THREADS; default: all)'],
];

export function addCommonOptions(command: Command): void {
  for (const [flags, description] of commonOptions) {
    command.addOption(new Option(flags, description).helpGroup('Common options:'));
  }
}

/** A command's options, over those given before its name. */
export function optionsOf<Options>(command: Command): Options & CommonOptions {
  return { ...(command.parent && optionsOf(command.parent)), ...command.opts() } as Options & CommonOptions;
}
