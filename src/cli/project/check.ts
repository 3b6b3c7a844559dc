// Every key of pipeline.yaml must be some command's flag, whichever command is running, and none may hold a secret.
import type { Command, Option } from 'commander';
import { type Setting, settingError } from './file.ts';

/** Gives each command with its flags, loading it only when it is asked for. */
export interface Commands {
  names: string[];
  load(name: string): Promise<Command>;
}

const secretKey = /password|token|secret|api[-_]?key|webhook/i;
const secretValue = /:\/\/[^/@\s]*:[^/@\s]*@|[?&;](password|token|key)=/i;

export function flagNamed(command: Command, key: string): Option | undefined {
  const withName = (long: string): Option | undefined => command.options.find((option) => option.long === long);
  return withName(`--${key}`) ?? withName(`--no-${key}`);
}

const takes = (command: Command, key: string): boolean =>
  [command, ...command.commands].some((candidate) => flagNamed(candidate, key));

export async function checkSettings(settings: Setting[], running: Command, commands: Commands): Promise<void> {
  for (const setting of settings) {
    const { section, key, values } = setting;
    if (secretKey.test(key) || values.some((value) => secretValue.test(value)))
      throw settingError(setting, `${key} holds a secret. Put that in .env, which is not shared with the project.`);
    if (section !== undefined && !commands.names.includes(section))
      throw settingError(setting, `there is no command ${section}. \`pipeline --help\` lists them.`);
    if (key === '' && section !== undefined) continue;
    if (key === 'artists' && values.length > 1)
      throw settingError(setting, 'artists names a dictionary file. The acts to watch go under `artist`.');
    if (section !== undefined) {
      if (takes(await commands.load(section), key)) continue;
      throw settingError(setting, `${section} has no setting ${key}. \`pipeline ${section} --help\` lists its flags.`);
    }
    const isEmptySection = values.length === 0 && commands.names.includes(key);
    if (isEmptySection || takes(running, key) || (await anyTakes(commands, key))) continue;
    throw settingError(
      setting,
      `there is no setting ${key}. Keys are the names of flags: see \`pipeline run --help\`.`,
    );
  }
}

async function anyTakes(commands: Commands, key: string): Promise<boolean> {
  for (const name of ['run', ...commands.names]) if (takes(await commands.load(name), key)) return true;
  return false;
}
