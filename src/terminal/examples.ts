import type { Command } from 'commander';

/** Ends a command's help with examples. Each is what follows `pipeline`. */
export function addExamples(command: Command, examples: string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  pipeline ${example}`).join('\n')}`);
}
