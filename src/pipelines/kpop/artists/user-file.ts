import { readFile } from 'node:fs/promises';
import type { Context } from '../../../engine/context.ts';
import { markedEncoding } from '../../../input/formats/encoding.ts';
import { locateFiles } from '../../../input/locate.ts';
import { readInput } from '../../../input/read.ts';
import type { InputFile, InputSpec } from '../../../input/spec.ts';
import { messageOf, PipelineError } from '../../../runtime/errors.ts';
import { isObject } from '../../../runtime/json.ts';
import type { Act } from './act.ts';
import { keyStyle } from './text.ts';

type Cells = Record<string, unknown>;
/** An act as the file has it, and where, for messages. */
type Entry = [place: string, cells: Cells];

/** What a file may call each part of an act. The first key column counts, and all of the others. */
const columns = {
  artist: ['artist', 'key', 'canonical', 'id', 'act', 'name'],
  names: ['name', 'names', 'aliases', 'alias', 'patterns', 'name_ko', 'name_en', 'korean', 'hangul'],
  everyday_names: ['everyday_names'],
  shared_names: ['shared_names'],
  member_of: ['member_of'],
  display_name: ['display_name'],
  channels: ['channels', 'channel_ids', 'channel_id', 'channel', 'official_channels'],
};

/** The acts in a user's file. `shipped` tells which of them are additions to a known act. */
export async function readActs(context: Context, path: string, shipped: readonly Act[]): Promise<Act[]> {
  const entries: Entry[] = [];
  for (const file of await locateFiles({ ...context, engine: context.local }, [path]))
    entries.push(...((await readDocument(file)) ?? (await readTable(context, file))));
  const acts = entries.map((entry) => actOf(entry, shipped));
  // `actOf` gives `memberOf` in key style, which drops the underscore that a key such as NOVA_X keeps.
  const groupKey = (name: string): string =>
    (acts.find(({ key }) => key === name) ?? acts.find(({ key }) => keyStyle(key) === name))?.key ?? name;
  return acts.map((act) => ({ ...act, memberOf: act.memberOf && groupKey(act.memberOf) }));
}

/** JSON is read here because its keys can be data. Undefined for anything else, NDJSON included. */
async function readDocument({ path, source }: InputFile): Promise<Entry[] | undefined> {
  const bytes = await readFile(path);
  const text = (await import('iconv-lite')).default.decode(bytes, markedEncoding(bytes) ?? 'utf8');
  if (!/^\s*[[{]/.test(text) || /^\s*\{.*\}\s*\n\s*\{/.test(text)) return undefined;
  if (text.includes('\ufffd')) throw new PipelineError(`${source} is not UTF-8. Save it again as UTF-8.`);
  try {
    return entriesOf(JSON.parse(text)).map((cells, at) => [`${source}, entry ${at + 1}`, cells]);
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

async function readTable(outer: Context, file: InputFile): Promise<Entry[]> {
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
  return rows.map((row) => [`${file.source} line ${row._line}`, row]);
}

/** A list, or a cell that holds one: in brackets and quotes, or with `|` or `;` between its items, or else with commas. */
function itemsOf(value: unknown): unknown[] {
  if (typeof value !== 'string') return [value ?? []].flat();
  if (/^\[.*\]$/s.test(value)) return [...value.matchAll(/"([^"]*)"|'([^']*)'/g)].map((item) => item[1] ?? item[2]);
  return value.split(/[|;]/.test(value) ? /[|;]/ : ',');
}

function actOf([place, entry]: Entry, shipped: readonly Act[]): Act {
  const cells = new Map(Object.entries(entry).map(([column, value]) => [keyStyle(column), value]));
  const list = (part: keyof typeof columns): string[] =>
    columns[part]
      .flatMap((column) => {
        const value = cells.get(keyStyle(column));
        // "Car, the garden" is one name.
        return columns.artist.includes(column) || part === 'display_name' ? (value ?? []) : itemsOf(value);
      })
      .map((item) => {
        if (typeof item === 'object') throw new PipelineError(`${place}: "${part}" must be text or a list of text.`);
        return String(item).trim();
      })
      .filter(Boolean);

  const [label = ''] = list('artist');
  if (!keyStyle(label)) throw new PipelineError(`${place} has no "artist". Give each act a key, such as NEWJEANS.`);
  const known = shipped.find(({ key }) => key === keyStyle(label));
  const everydayNames = list('everyday_names');
  const sharedNames = list('shared_names');
  // Listing "twice" again among plain names must not make "I watched it twice" a match.
  const guarded = [everydayNames, sharedNames, known?.everydayNames ?? [], known?.sharedNames ?? []].flat();
  const names = [...(known ? [] : [label]), ...list('names')].filter(
    (name) => !guarded.some((other) => other.toLowerCase() === name.toLowerCase()),
  );
  const key = known?.key ?? (/^[A-Z\d_]+$/.test(label) ? label : keyStyle(label));
  const memberOf = list('member_of').map(keyStyle)[0] ?? known?.memberOf;
  return {
    key,
    names,
    everydayNames,
    sharedNames,
    memberOf,
    channels: list('channels'),
    displayName: list('display_name')[0],
  };
}
