// Every key of pipeline.yaml must be some command's flag, whichever command is running, and none may hold a secret.
import type { Command, Option } from 'commander';
import type { ProjectRules, Setting } from '../../terminal/project-file.ts';
import { commandNames, defineCommand, programOf } from '../lazy-commands.ts';
import { settingError } from './file.ts';

const secretKey = /password|token|secret|api[-_]?key|webhook/i;
const secretValue = /:\/\/[^/@\s]*:[^/@\s]*@|[?&;](password|token|key)=/i;

export function flagNamed(command: Command, key: string): Option | undefined {
  const withName = (long: string): Option | undefined => command.options.find((option) => option.long === long);
  return withName(`--${key}`) ?? withName(`--no-${key}`);
}

const takes = (command: Command, key: string): boolean =>
  [command, ...command.commands].some((candidate) => flagNamed(candidate, key));

export async function checkSettings(settings: Setting[], running: Command, rules: ProjectRules[]): Promise<void> {
  const program = programOf(running);
  const names = commandNames(program);
  for (const setting of settings) {
    const { section, key, values } = setting;
    if (secretKey.test(key) || values.some((value) => secretValue.test(value)))
      throw settingError(setting, `${key} holds a secret. Put that in .env, which is not shared with the project.`);
    if (section !== undefined && !names.includes(section))
      throw settingError(setting, `there is no command ${section}. \`pipeline --help\` lists them.`);
    if (key === '' && section !== undefined) continue;
    const [problem] = rules.flatMap(({ problemWith }) => problemWith(setting) ?? []);
    if (problem) throw settingError(setting, problem);
    if (section !== undefined) {
      if (takes(await defineCommand(program, section), key)) continue;
      throw settingError(setting, `${section} has no setting ${key}. \`pipeline ${section} --help\` lists its flags.`);
    }
    const isEmptySection = values.length === 0 && names.includes(key);
    if (isEmptySection || takes(running, key) || (await anyTakes(program, key))) continue;
    throw settingError(
      setting,
      `there is no setting ${key}. Keys are the names of flags: see \`pipeline run --help\`.`,
    );
  }
}

async function anyTakes(program: Command, key: string): Promise<boolean> {
  for (const name of commandNames(program)) if (takes(await defineCommand(program, name), key)) return true;
  return false;
}
