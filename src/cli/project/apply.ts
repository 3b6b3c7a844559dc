// Gives a command the settings of pipeline.yaml that no flag or variable has given it.
import type { Command, Option } from 'commander';
import { messageOf } from '../../runtime/errors.ts';
import type { Setting } from '../../terminal/project-file.ts';
import { loadHooks } from '../hooks.ts';
import { entryOf } from '../lazy-commands.ts';
import { checkSettings, flagNamed } from './check.ts';
import { readProjectFile, settingError } from './file.ts';

export async function applyProjectFile(command: Command, env: NodeJS.ProcessEnv): Promise<void> {
  const { name, role } = entryOf(command);
  if (role === 'starter') return;
  const settings = readProjectFile();
  const isGiven = (key: string): boolean => isSet(command, flagNamed(command, key)?.attributeName());
  const rules = (await loadHooks()).flatMap(({ projectRules }) => projectRules?.(command, isGiven) ?? []);
  await checkSettings(settings, command, rules);

  const applying = settings.filter((setting) => rules.every(({ applies }) => applies(setting)));
  // The most particular first, since a setting is never overwritten.
  for (const section of [name, ...rules.flatMap(({ sections }) => sections), undefined]) {
    for (const setting of applying.filter((candidate) => candidate.section === section)) {
      const option = flagNamed(command, setting.key);
      if (option && setting.values.length > 0 && !isOutranked(command, option, env)) set(command, option, setting);
    }
  }
  for (const { finish } of rules) finish(settings, env);
}

/** Common flags may stand before the command's name too. */
function isSet(command: Command | null, attribute: string | undefined): boolean {
  if (!command || !attribute) return false;
  return (command.getOptionValueSource(attribute) ?? 'default') !== 'default' || isSet(command.parent, attribute);
}

/** By itself, by a flag that it excludes, or by its variable, which its help names in brackets. */
function isOutranked(command: Command, option: Option, env: NodeJS.ProcessEnv): boolean {
  const excluded = (by: Option): string[] => (by as Option & { conflictsWith: string[] }).conflictsWith;
  const rivals = command.options.filter((other) => excluded(other).includes(option.attributeName()));
  const attributes = [option.attributeName(), ...excluded(option), ...rivals.map((other) => other.attributeName())];
  const variable = /\(([A-Z]+_[A-Z_]+)[;=)]/.exec(option.description)?.[1];
  return attributes.some((attribute) => isSet(command, attribute)) || Boolean(variable && env[variable]);
}

function set(command: Command, option: Option, setting: Setting): void {
  const { implied = {} } = option as Option & { implied?: object };
  const value = valueOf(option, setting);
  for (const [attribute, given] of Object.entries({ ...(value ? implied : {}), [option.attributeName()]: value }))
    if (!isSet(command, attribute)) command.setOptionValueWithSource(attribute, given, 'config');
}

function valueOf(option: Option, setting: Setting): unknown {
  const { key, values } = setting;
  if (!option.required && !option.optional) {
    const answer = /^(?:(true|yes|on)|false|no|off)$/i.exec(values.join());
    if (!answer) throw settingError(setting, `${key} is "${values.join(', ')}". Give true or false.`);
    return key.startsWith('no-') ? !answer[1] : Boolean(answer[1]);
  }
  let value: unknown;
  try {
    const parse = option.parseArg ?? ((text: string) => (option.variadic ? values : text));
    for (const text of values) value = parse(text, value);
  } catch (error) {
    throw settingError(setting, `${key} is "${values.join(', ')}". ${messageOf(error)}`);
  }
  if (values.length > 1 && typeof value !== 'object')
    throw settingError(setting, `${key} takes one value, not a list.`);
  return value;
}
