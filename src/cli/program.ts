import { Command, CommanderError } from 'commander';
import packageJson from '../../package.json' with { type: 'json' };
import { commands } from './commands.ts';
import { addCommonOptions } from '../terminal/common-options.ts';
import { addExamples } from '../terminal/examples.ts';
import { addOriginalFlags } from './original/flags.ts';

export function createProgram(): Command {
  const program = new Command('pipeline')
    .description('Five data pipelines on embedded DuckDB and Delta Lake, on local files or S3.')
    .version(packageJson.version)
    .enablePositionalOptions()
    .helpCommand(false)
    .exitOverride()
    .configureOutput({ outputError: () => {} });

  for (const { name, summary, group } of commands) program.command(name).description(summary).helpGroup(group);
  program
    .command('help [command]', { hidden: true })
    .action(async (name?: string) => (name ? await defineCommand(program, name) : program).help());
  program.hook('preSubcommand', async (_, command) => {
    if (command.name() !== 'help') await defineCommand(program, command.name());
  });

  addCommonOptions(program);
  addExamples(program, [
    'demo',
    'status --root pipeline-demo',
    'query "SELECT artist, tier FROM gold" --root pipeline-demo',
  ]);
  return program;
}

/** A command's flags and code load only when it is used, which keeps start-up short. */
export async function defineCommand(program: Command, name: string): Promise<Command> {
  const entry = commands.find((command) => command.name === name);
  if (!entry) throw new CommanderError(1, 'commander.unknownCommand', `unknown command '${name}'`);
  const command = program.commands.find((candidate) => candidate.name() === name)!;
  const [{ define }, { perform }] = await Promise.all([entry.load(), import('./perform.ts')]);
  define(command, perform);
  addOriginalFlags(command);
  addCommonOptions(command);
  return command;
}
