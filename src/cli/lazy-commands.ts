// Commander knows each command's name and summary from the start. Its flags and code load when it is first used.
import { type Command, CommanderError } from 'commander';
import { loadEach } from '../pipelines/index.ts';
import type { CommandEntry, CommandHooks } from '../pipelines/pipeline.ts';

interface Declared {
  entry: CommandEntry;
  define(): Promise<void>;
  defined?: Promise<void>;
}

const declared = new WeakMap<Command, Declared>();

export function declareCommand(command: Command, entry: CommandEntry, define: () => Promise<void>): void {
  declared.set(command, { entry, define });
}

export function programOf(command: Command): Command {
  return command.parent ? programOf(command.parent) : command;
}

/** For a subcommand such as `parts find`, this is the entry of `parts`. */
export function entryOf(command: Command): CommandEntry {
  return declared.get(command)?.entry ?? entryOf(command.parent!);
}

export function commandNames(program: Command): string[] {
  return program.commands.filter((command) => declared.has(command)).map((command) => command.name());
}

/** The command of this name, with its flags. */
export async function defineCommand(program: Command, name: string): Promise<Command> {
  const command = program.commands.find((candidate) => candidate.name() === name);
  const found = command && declared.get(command);
  if (!command || !found) throw new CommanderError(1, 'commander.unknownCommand', `unknown command '${name}'`);
  found.defined ??= found.define();
  await found.defined;
  return command;
}

export async function loadHooks(): Promise<CommandHooks[]> {
  return [...(await loadEach((pipeline) => pipeline.hooks)).values()].map(({ hooks }) => hooks);
}
