// Reads pipeline.yaml into settings that remember their lines. It is loaded only where that file exists.
import { readFileSync } from 'node:fs';
import type { Command, Option } from 'commander';
import { isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type YAMLMap } from 'yaml';
import { messageOf, type PipelineError, usageError } from '../runtime/errors.ts';
import { variableOf } from '../terminal/command.ts';
import { projectFile, type ProjectRules, type Setting } from '../terminal/project-file.ts';
import { commandNames, defineCommand, entryOf, loadHooks, programOf } from './lazy-commands.ts';
import { decodeText } from './settings.ts';

const settingError = ({ line }: { line: number }, problem: string): PipelineError =>
  usageError(`${projectFile} line ${line}: ${problem}`);

function readProjectFile(): Setting[] {
  const lines = new LineCounter();
  const text = decodeText(readFileSync(projectFile)).replace(/^\uFEFF/, '');
  // Every value stays text, for its flag to parse: Norway's `NO` is no boolean, and `015B` no number.
  const document = parseDocument(text, { schema: 'failsafe', lineCounter: lines, prettyErrors: false });
  const at = (offset = 0): { line: number } => lines.linePos(offset);
  const [error] = document.errors;
  if (error) throw settingError(at(error.pos[0]), `${error.message}.`);

  function settingsOf(map: YAMLMap, section?: string): Setting[] {
    return map.items.flatMap(({ key: keyNode, value }) => {
      const { line } = at((keyNode as Node | null)?.range?.[0]);
      const key = isScalar(keyNode) ? String(keyNode.value) : '';
      if (isMap(value) && section === undefined)
        return [{ section: key, key: '', values: [], line }, ...settingsOf(value, key)];
      const items = isSeq(value) ? value.items : value === null ? [] : [value];
      if (!items.every(isScalar)) throw settingError({ line }, `${key} takes a value, or a list of values.`);
      return { section, key, values: items.map((item) => String(item.value ?? '')).filter(Boolean), line };
    });
  }
  const { contents } = document;
  if (contents === null || (isScalar(contents) && !contents.value)) return [];
  if (!isMap(contents)) throw settingError(at(contents.range?.[0]), 'write one setting a line, as `quota: 1000`.');
  return settingsOf(contents);
}

// Every key of pipeline.yaml must be some command's flag, whichever command is running, and none may hold a secret.

const secretKey = /password|token|secret|api[-_]?key|webhook/i;
const secretValue = /:\/\/[^/@\s]*:[^/@\s]*@|[?&;](password|token|key)=/i;

function flagNamed(command: Command, key: string): Option | undefined {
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

// Gives a command the settings of pipeline.yaml that no flag or variable has given it.

export async function applyProjectFile(command: Command, env: NodeJS.ProcessEnv): Promise<void> {
  const { name, role } = entryOf(command);
  if (role === 'starter') return;
  const settings = readProjectFile();
  const isGiven = (key: string): boolean => isSet(command, flagNamed(command, key)?.attributeName());
  const rules = (await loadHooks()).flatMap(({ projectRules }) => projectRules?.(command, isGiven) ?? []);
  // How to report a failure is settled first, since the file's other settings may be its cause.
  for (const setting of settings.toSorted((a, b) => Number(!a.section) - Number(!b.section))) {
    const isOurs = setting.section === undefined || setting.section === name;
    const option = isOurs && ['json', 'verbose'].includes(setting.key) ? flagNamed(command, setting.key) : undefined;
    if (option && setting.values.length > 0 && !isOutranked(command, option, env)) set(command, option, setting);
  }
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

/** By itself, by a flag that it excludes, or by its variable. */
function isOutranked(command: Command, option: Option, env: NodeJS.ProcessEnv): boolean {
  const excluded = (by: Option): string[] => (by as Option & { conflictsWith: string[] }).conflictsWith;
  const rivals = command.options.filter((other) => excluded(other).includes(option.attributeName()));
  const attributes = [option.attributeName(), ...excluded(option), ...rivals.map((other) => other.attributeName())];
  const variable = variableOf(option);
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
