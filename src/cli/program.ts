import { Command } from 'commander';
import type { CommandEntry } from '../pipelines/pipeline.ts';
import { addCommonOptions, addExamples } from '../terminal/command.ts';
import { commands } from './commands.ts';
import { declareCommand, defineCommand, loadHooks } from './lazy-commands.ts';
import packageJson from '../../package.json' with { type: 'json' };

export function createProgram(): Command {
  const program = new Command('pipeline')
    .description('Five data pipelines on embedded DuckDB and Delta Lake, on local files or S3.')
    .version(packageJson.version)
    .enablePositionalOptions()
    .helpCommand(false)
    .exitOverride()
    .configureOutput({ outputError: () => {} });

  for (const entry of commands) {
    const command = program.command(entry.name).description(entry.summary).helpGroup(`${entry.group}:`);
    declareCommand(command, entry, () => addFlagsAndAction(command, entry));
  }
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

async function addFlagsAndAction(command: Command, entry: CommandEntry): Promise<void> {
  const [{ define }, { perform }, hooks] = await Promise.all([entry.load(), import('./perform.ts'), loadHooks()]);
  await define(command, perform);
  for (const { addFlags } of hooks) addFlags?.(command);
  addCommonOptions(command);
}
