import { type Command, Option } from 'commander';
import type { Context } from '../engine/context.ts';
import type { PipelineError } from '../runtime/errors.ts';
import type { LogLevel } from '../runtime/log.ts';

export interface Outcome {
  /** Printed with --json. Its keys are snake_case, and a contract. */
  json: object;
  /** Printed otherwise. */
  text: string;
  /** For a command that did part of its work: the result is printed, then this, and its exit code is used. */
  failure?: PipelineError;
}

/** Gives undefined when it has printed its result itself, as one that is too large for a string. */
export type Handler<Options> = (
  context: Context,
  options: Options & CommonOptions,
  args: string[],
) => Promise<Outcome | undefined>;

/** Common settings that a command decides for itself, as `demo` does with the root. */
export interface Overrides {
  root?: string;
  engine?: 'duckdb';
  logLevel?: LogLevel;
}

/** Makes `handler` the command's action. The CLI gathers the options, opens the lake and prints the outcome. */
export type Perform = <Options>(
  command: Command,
  handler: Handler<Options>,
  override?: (options: Options & CommonOptions) => Overrides,
) => Command;

export interface CommandModule {
  /** Adds the command's flags, examples and action. */
  define(command: Command, perform: Perform): void | Promise<void>;
}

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

const commonOptions: [flags: string, description: string, variable?: string][] = [
  ['--root <dir>', 'the lake: a folder or s3://bucket/prefix (PIPELINE_ROOT; default: this folder)', 'PIPELINE_ROOT'],
  ['--json', 'print one JSON object'],
  ['--lang <language>', "en or ko: the language of K-POP's answers (PIPELINE_LANG; default: en)", 'PIPELINE_LANG'],
  ['--strict', 'fail on a bad row instead of keeping it in rejects'],
  ['--quiet', 'log warnings and errors only'],
  ['--verbose', 'log each step, and the stack of an error'],
  ['--engine <name>', 'duckdb or spark (PIPELINE_ENGINE; default: duckdb)', 'PIPELINE_ENGINE'],
  ['--spark-url <url>', 'Spark Connect, as sc://host:15002 (SPARK_REMOTE)', 'SPARK_REMOTE'],
  [
    '--memory-limit <size>',
    'keep the process near this by spilling to disk, such as 2GB (PIPELINE_MEMORY_LIMIT)',
    'PIPELINE_MEMORY_LIMIT',
  ],
  ['--threads <count>', 'cores to use (PIPELINE_THREADS; default: all)', 'PIPELINE_THREADS'],
];

const variables = new WeakMap<Option, string | undefined>();

/** Says which environment variable gives the flag's value. That variable outranks pipeline.yaml. */
export function standsFor(option: Option, variable: string | undefined): Option {
  variables.set(option, variable);
  return option;
}

export const variableOf = (option: Option): string | undefined => variables.get(option);

export function addCommonOptions(command: Command): void {
  for (const [flags, description, variable] of commonOptions) {
    command.addOption(standsFor(new Option(flags, description).helpGroup('Common options:'), variable));
  }
}

/** A command's options, over those given before its name. */
export function optionsOf<Options>(command: Command): Options & CommonOptions {
  return { ...(command.parent && optionsOf(command.parent)), ...command.opts() } as Options & CommonOptions;
}

/** Ends a command's help with examples. Each is what follows `pipeline`. */
export function addExamples(command: Command, examples: string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  pipeline ${example}`).join('\n')}`);
}
