import type { Command } from 'commander';
import type { Context } from '../engine/context.ts';
import type { PipelineError } from '../runtime/errors.ts';
import type { LogLevel } from '../runtime/log.ts';
import type { CommonOptions } from './common-options.ts';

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
