import { inspect } from 'node:util';
import { CommanderError } from 'commander';
import { codeOf, exitCodes, messageOf, PipelineError } from '../runtime/errors.ts';
import { redact } from '../runtime/secrets.ts';
import type { CommonOptions } from '../terminal/command.ts';

const advice: [pattern: RegExp, advice: string][] = [
  [/ENOSPC|No space left/, 'Free some space in the lake or in TMPDIR, and run it again.'],
  [/EACCES|EPERM|EROFS/, 'Check the permissions, or use another --root.'],
  [/ENOTDIR|EEXIST/, 'A file stands where a folder is needed: move it, or use another --root.'],
  [/Out of Memory/, 'Raise --memory-limit, or lower --threads.'],
  [/\.parquet/, '`pipeline doctor` checks the tables.'],
];

/** The one place that turns an error into output and an exit code. */
export function reportFailure(error: unknown, { json, verbose }: Pick<CommonOptions, 'json' | 'verbose'>): number {
  if (error instanceof CommanderError && error.exitCode === 0) return exitCodes.done;
  // The reader of our output, such as `head`, has had enough.
  if (codeOf(error) === 'EPIPE' && process.stdout.errored) return exitCodes.done;
  const exitCode = exitCodeOf(error);
  const message = describe(error);
  // Commander has already printed the help for a missing command.
  if (codeOf(error) !== 'commander.help') printError(message);
  if (verbose && !(error instanceof CommanderError)) process.stderr.write(`${redact(stackOf(error))}\n`);
  if (json) process.stdout.write(`${JSON.stringify({ error: redact(message), exit_code: exitCode })}\n`);
  return exitCode;
}

export function printError(message: string): void {
  process.stderr.write(`error: ${redact(message)}\n`);
}

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return exitCodes.usage;
  return error instanceof PipelineError ? error.exitCode : exitCodes.failed;
}

function describe(error: unknown): string {
  const text = codeOf(error) === 'commander.help' ? 'no command given' : messageOf(error);
  const oneLine = (lines: string): string => lines.trim().replace(/\s*\n\s*/g, ' ');
  if (error instanceof PipelineError) return oneLine(text);
  if (error instanceof CommanderError)
    return `${oneLine(withoutFlagValue(text.replace(/^error: /, ''))).replace(/([^.)])$/, '$1.')} See --help.`;
  const next = advice.find(([pattern]) => pattern.test(text))?.[1] ?? 'Run it again with --verbose for details.';
  return `${text.split('\n')[0]!.replace(/\.$/, '')}. ${next}`;
}

/** A mistyped flag may carry a password. */
function withoutFlagValue(text: string): string {
  return text.replace(/^(unknown option '[^=]*)=.*'/s, "$1'");
}

/** Stacks only: the other fields of a client's error can hold whole requests, with their credentials. */
function stackOf(error: unknown): string {
  if (!(error instanceof Error)) return inspect(error, { depth: 0 });
  return `${error.stack}${error.cause ? `\ncaused by ${stackOf(error.cause)}` : ''}`;
}
