import { readFile } from 'node:fs/promises';
import type { Context } from '../../../engine/context.ts';
import { markedEncoding } from '../../../input/formats/encoding.ts';
import { locateFiles } from '../../../input/locate.ts';
import { readInput } from '../../../input/read.ts';
import type { InputFile, InputSpec } from '../../../input/spec.ts';
import { parseInstant } from '../../../input/values/dates.ts';
import { messageOf, PipelineError } from '../../../runtime/errors.ts';
import { isObject } from '../../../runtime/json.ts';
import { dayOf } from '../../../runtime/time.ts';
import { type Act, type ActType, actTypes } from './act.ts';
import { keyStyle } from './text.ts';

type Cells = Record<string, unknown>;
/** An act as the file has it, and where, for messages. */
type Entry = [place: string, cells: Cells];

interface ActsFile {
  entries: Entry[];
  /** At least those that no part of an act was read from. */
  columns: string[];
}

/** What a file may call each part of an act. The first key column counts, and all of the others. */
const columns = {
  artist: ['artist', 'key', 'canonical', 'id', 'act', 'name'],
  names: ['name', 'names', 'aliases', 'alias', 'patterns', 'name_ko', 'name_en', 'korean', 'korean_name', 'hangul'],
  everyday_names: ['everyday_names'],
  shared_names: ['shared_names'],
  member_of: ['member_of'],
  display_name: ['display_name'],
  channels: ['channels', 'channel_ids', 'channel_id', 'channel', 'official_channels'],
  type: ['type', 'act_type', 'group_type'],
  debut: ['debut', 'debut_date', '데뷔', '데뷔일'],
  label: ['label', 'company', 'agency', '소속사'],
};
const knownColumns = new Set(Object.values(columns).flat().map(keyStyle));
/** These hold one value, which may have commas in it: "Car, the garden". */
const singleParts = ['display_name', 'type', 'debut', 'label'];

/** Each is matched against the whole cell, in key style. */
const typeWords: Record<ActType, RegExp> = {
  'girl-group': /^GIRLS?(?:GROUP|BAND)?$|^(?:걸|여자|여성)그룹$/,
  'boy-group': /^BOYS?(?:GROUP|BAND)?$|^(?:보이|남자|남성)그룹$/,
  coed: /^(?:COED|MIXED|혼성)(?:GROUP|그룹)?$/,
  solo: /^(?:SOLO(?:IST)?|솔로)$/,
};

/** A run loads the dictionary several times, and should say each thing once. */
const warned = new Set<string>();

/** The acts in a user's file. `shipped` tells which of them are additions to a known act. */
export async function readActs(context: Context, path: string, shipped: readonly Act[]): Promise<Act[]> {
  const entries: Entry[] = [];
  const warn = (message: string): void => {
    if (!warned.has(message)) context.log.warn(message);
    warned.add(message);
  };
  for (const file of await locateFiles({ ...context, engine: context.local }, [path])) {
    const read = (await readDocument(file)) ?? (await readTable(context, file));
    const unknown = [...new Set(read.columns)].filter((column) => !knownColumns.has(keyStyle(column)));
    if (unknown.length > 0)
      warn(
        `${file.source}: unknown columns are ignored: ${unknown.map((column) => JSON.stringify(column)).join(', ')}. ` +
          `Those that are read: ${Object.keys(columns).join(', ')}.`,
      );
    entries.push(...read.entries);
  }
  const faults: string[] = [];
  const acts = entries.map((entry) => actOf(entry, shipped, faults));
  if (faults.length > 0)
    warn(`${faults[0]} It is ignored${faults.length > 1 ? ` (${faults.length} such values in all)` : ''}.`);
  // `actOf` gives `memberOf` in key style, which drops the underscore that a key such as NOVA_X keeps.
  const groupKey = (name: string): string =>
    (acts.find(({ key }) => key === name) ?? acts.find(({ key }) => keyStyle(key) === name))?.key ?? name;
  return acts.map((act) => ({ ...act, memberOf: act.memberOf && groupKey(act.memberOf) }));
}

/** JSON is read here because its keys can be data. Undefined for anything else, NDJSON included. */
async function readDocument({ path, source }: InputFile): Promise<ActsFile | undefined> {
  const bytes = await readFile(path);
  const text = (await import('iconv-lite')).default.decode(bytes, markedEncoding(bytes) ?? 'utf8');
  if (!/^\s*[[{]/.test(text) || /^\s*\{.*\}\s*\n\s*\{/.test(text)) return undefined;
  if (text.includes('\ufffd')) throw new PipelineError(`${source} is not UTF-8. Save it again as UTF-8.`);
  try {
    const acts = entriesOf(JSON.parse(text));
    return {
      entries: acts.map((cells, at) => [`${source}, entry ${at + 1}`, cells]),
      columns: acts.flatMap(Object.keys),
    };
  } catch (error) {
    throw new PipelineError(`${source} is not valid JSON: ${messageOf(error)}`);
  }
}

/** A list of acts, or an object from key to names or to an act; either may sit under `artists`. */
function entriesOf(document: unknown): Cells[] {
  if (!isObject(document)) return [document].flat().map((item) => (isObject(item) ? item : { artist: item }));
  const wrapped = document.artists ?? document.acts;
  if (typeof wrapped === 'object') return entriesOf(wrapped);
  if (typeof (document.artist ?? document.key) === 'string') return [document];
  return Object.entries(document).map(([artist, value]) => ({
    ...(isObject(value) ? value : { names: value }),
    artist,
  }));
}

async function readTable(outer: Context, file: InputFile): Promise<ActsFile> {
  const { artist: keyColumns, ...parts } = columns;
  const spec: InputSpec = {
    name: 'artists_file',
    fields: [
      { name: 'artist', type: 'text', required: true, aliases: keyColumns },
      ...Object.values(parts).flatMap((names) => names.map((name) => ({ name, type: 'json' as const }))),
    ],
  };
  // A dictionary with rows left out would silently credit videos to the wrong act.
  const context = { ...outer, engine: outer.local, strict: true };
  const input = await readInput(context, [file], spec);
  const rows = await context.engine.query<Cells>('SELECT * FROM {{rows}} ORDER BY _line', { rows: input.rows });
  await input.close();
  return {
    entries: rows.map((row) => [`${file.source} line ${row._line}`, row]),
    columns: input.layouts.flatMap(({ unused }) => unused),
  };
}

/** A list, or a cell that holds one: in brackets and quotes, or with `|` or `;` between its items, or else with commas. */
function itemsOf(value: unknown): unknown[] {
  if (typeof value !== 'string') return [value ?? []].flat();
  if (/^\[.*\]$/s.test(value)) return [...value.matchAll(/"([^"]*)"|'([^']*)'/g)].map((item) => item[1] ?? item[2]);
  return value.split(/[|;]/.test(value) ? /[|;]/ : ',');
}

/** A fact that cannot be read is added to `faults`, since matching titles does not depend on it. */
function actOf([place, entry]: Entry, shipped: readonly Act[], faults: string[]): Act {
  const cells = new Map(Object.entries(entry).map(([column, value]) => [keyStyle(column), value]));
  const list = (part: keyof typeof columns): string[] =>
    columns[part]
      .flatMap((column) => {
        const value = cells.get(keyStyle(column));
        return columns.artist.includes(column) || singleParts.includes(part) ? (value ?? []) : itemsOf(value);
      })
      .map((item) => {
        if (typeof item === 'object') throw new PipelineError(`${place}: "${part}" must be text or a list of text.`);
        return String(item).trim();
      })
      .filter(Boolean);

  const [given = ''] = list('artist');
  if (!keyStyle(given)) throw new PipelineError(`${place} has no "artist". Give each act a key, such as NEWJEANS.`);
  const known = shipped.find(({ key }) => key === keyStyle(given));
  const everydayNames = list('everyday_names');
  const sharedNames = list('shared_names');
  // Listing "twice" again among plain names must not make "I watched it twice" a match.
  const guarded = [everydayNames, sharedNames, known?.everydayNames ?? [], known?.sharedNames ?? []].flat();
  const names = [...(known ? [] : [given]), ...list('names')].filter(
    (name) => !guarded.some((other) => other.toLowerCase() === name.toLowerCase()),
  );
  const key = known?.key ?? (/^[A-Z\d_]+$/.test(given) ? given : keyStyle(given));
  const memberOf = list('member_of').map(keyStyle)[0] ?? known?.memberOf;
  const fact = <Value>(part: 'type' | 'debut', read: (text: string) => Value, wanted: string): Value | undefined => {
    const [text] = list(part);
    const value = text === undefined ? undefined : read(text);
    if (text !== undefined && !value) faults.push(`${place}: the ${part} ${JSON.stringify(text)} is not ${wanted}.`);
    return value;
  };
  // Beside a key that is an abbreviation, `name` is what people should see.
  const name = String(cells.get('NAME') ?? '').trim();
  const isNamed = !known && !/^$|[가-힣]/.test(name) && keyStyle(name) !== keyStyle(given);
  const shownName = isNamed
    ? [name, ...names.filter((other) => /[가-힣]/.test(other)).slice(0, 1)].join(' ')
    : undefined;
  return {
    key,
    names,
    everydayNames,
    sharedNames,
    memberOf,
    channels: list('channels'),
    displayName: list('display_name')[0] ?? shownName,
    type: fact('type', typeIn, `one of ${actTypes.join(', ')}`),
    debut: fact('debut', dayIn, 'a whole date, such as 2020-11-17'),
    label: list('label')[0],
  };
}

function typeIn(text: string): ActType | undefined {
  return actTypes.find((type) => typeWords[type].test(keyStyle(text)));
}

/** The day as written, whatever time or zone follows it. */
function dayIn(text: string): string | undefined {
  const instant = /^\d{1,7}$/.test(text) ? undefined : parseInstant(text.replace(/(?<=\d)[T ]\d\d?:.*$/, ''));
  return instant === undefined ? undefined : dayOf(instant);
}
