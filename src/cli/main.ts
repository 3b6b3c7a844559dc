import type { Command } from 'commander';
import { reportFailure } from './failure.ts';
import { createProgram } from './program.ts';

// Notices about our dependencies' use of Node are nothing that a user can act on.
process.noDeprecation = true;
// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const program = createProgram();
program.parseAsync().catch((error: unknown) => {
  // A flag after a mistyped one was never parsed, and a setting of pipeline.yaml is on the command that took it.
  const isOn = (flag: string, command: Command = program): boolean =>
    command.getOptionValue(flag) === true || command.commands.some((inner) => isOn(flag, inner));
  const [json, verbose] = ['json', 'verbose'].map((flag) => process.argv.includes(`--${flag}`) || isOn(flag));
  process.exitCode = reportFailure(error, { json, verbose });
});
