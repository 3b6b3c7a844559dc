// Gives a command the settings of pipeline.yaml that no flag or variable has given it.
import type { Command, Option } from 'commander';
import { messageOf } from '../../runtime/errors.ts';
import { createProgram, defineCommand } from '../program.ts';
import { checkSettings, type Commands, flagNamed } from './check.ts';
import { readProjectFile, type Setting, settingError } from './file.ts';

/** These make a folder of their own, or this one. */
const independent = ['init', 'demo'];
/** `run` does these, so it takes their settings too. */
const steps = ['fetch', 'bronze', 'silver', 'gold', 'train'];
const fetchers = ['run', 'fetch'];
/** With one of these flags, the user has said what to fetch this time. */
const oneOffSources = ['from', 'query', 'channel', 'trending', 'refresh', 'mock'];
/** What the project fetches. Other commands have flags of these names that mean something else, as `release --artist`. */
const watchList = [...oneOffSources, 'watch', 'artist', 'category', 'published-after', 'published-before'];

export async function applyProjectFile(command: Command, env: NodeJS.ProcessEnv): Promise<void> {
  const name = (command.parent?.parent ? command.parent : command).name();
  if (independent.includes(name)) return;
  const settings = readProjectFile();
  await checkSettings(settings, command, allCommands());

  const isGiven = (key: string): boolean => isSet(command, flagNamed(command, key)?.attributeName());
  const isOneOff =
    fetchers.includes(name) &&
    !isGiven('watch') &&
    oneOffSources.some((key) => isGiven(key) && command.getOptionValue(key));
  const followsList = fetchers.includes(name) && !isOneOff;
  const applies = ({ section, key }: Setting): boolean =>
    !watchList.includes(key) || followsList || (section === name && !fetchers.includes(name));
  // The most particular first, since a setting is never overwritten.
  for (const section of [name, ...(name === 'run' ? steps : []), undefined]) {
    for (const setting of settings.filter((candidate) => candidate.section === section && applies(candidate))) {
      const option = flagNamed(command, setting.key);
      if (option && setting.values.length > 0 && !isOutranked(command, option, env)) set(command, option, setting);
    }
  }

  // The dashboard and `undo` have no --artists, but show and match names too.
  const artists = settings.find(({ section, key }) => section === undefined && key === 'artists')?.values[0];
  if (artists) env.PIPELINE_ARTISTS ||= artists;
  if (!followsList) return;
  const { from, mock, watch, train } = command.opts();
  if (watch === undefined && !from && !mock) command.setOptionValue('watch', true);
  if (name === 'run' && train === undefined) command.setOptionValue('retrain', true);
}

function allCommands(): Commands {
  const program = createProgram();
  const loaded = new Map<string, Promise<Command>>();
  return {
    names: program.commands.map((command) => command.name()).filter((name) => name !== 'help'),
    load: (name) => loaded.get(name) ?? loaded.set(name, defineCommand(program, name)).get(name)!,
  };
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
