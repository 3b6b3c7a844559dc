import { readFile } from 'node:fs/promises';
import type { Context } from '../../../engine/context.ts';
import { messageOf, PipelineError } from '../../../runtime/errors.ts';
import type { Act } from './dictionary.ts';

type Entry = Record<string, unknown>;

/** What a file may call each part of an act, best first. Case, spaces and underscores do not count. */
export const actColumns = {
  artist: ['artist', 'key', 'canonical', 'id', 'act', 'name'],
  names: ['names', 'aliases', 'alias', 'patterns', 'name', 'name_ko', 'name_en', 'korean', 'hangul'],
  everyday_names: ['everyday_names', 'everyday', 'ambiguous'],
  shared_names: ['shared_names'],
  member_of: ['member_of'],
  channels: ['channels', 'channel_ids', 'channel_id', 'channel', 'official_channels'],
};

const squash = (text: string): string => text.toUpperCase().replace(/[^\p{L}\d]/gu, '');
const isEntry = (value: unknown): value is Entry => typeof value === 'object' && !!value && !Array.isArray(value);

/** The acts in a user's file. `shipped` tells which of them are additions to a known act. */
export async function readActs(context: Context, file: string, shipped: readonly Act[]): Promise<Act[]> {
  let document: unknown;
  try {
    document = JSON.parse((await readFile(file, 'utf8')).replace(/^\ufeff/, ''));
  } catch (error) {
    throw new PipelineError(`Cannot read the artists in ${file}: ${messageOf(error)}`);
  }
  context.log.debug(`read artists from ${file}`);
  return entriesOf(document).map((entry, at) => actOf(entry, `${file}, entry ${at + 1}`, shipped));
}

/** A list of acts, or an object from key to names or to an act; either may sit under `artists`. */
function entriesOf(document: unknown): Entry[] {
  if (Array.isArray(document)) return document.map((item) => (isEntry(item) ? item : { artist: item }));
  if (!isEntry(document)) return [];
  const wrapped = document.artists ?? document.acts;
  if (typeof wrapped === 'object') return entriesOf(wrapped);
  if (typeof (document.artist ?? document.key) === 'string') return [document];
  return Object.entries(document).map(([artist, value]) => ({
    ...(isEntry(value) ? value : { names: value }),
    artist,
  }));
}

function actOf(entry: Entry, place: string, shipped: readonly Act[]): Act {
  const cells = new Map(Object.entries(entry).map(([column, value]) => [squash(column), value]));
  const list = (part: keyof typeof actColumns): string[] =>
    actColumns[part]
      .flatMap((column) => cells.get(squash(column)) ?? [])
      .flatMap((value) => {
        if (typeof value === 'object') throw new PipelineError(`${place}: "${part}" must be text or a list of text.`);
        return String(value).split(/[|;]/);
      })
      .map((value) => value.trim())
      .filter(Boolean);

  const [label] = list('artist');
  if (!label || !squash(label))
    throw new PipelineError(`${place} has no "artist": give each act a key, such as NEWJEANS.`);
  const channels = list('channels');
  const known = shipped.find(({ key }) => key === squash(label));
  const everydayNames = list('everyday_names');
  const sharedNames = list('shared_names');
  // Listing "twice" again among plain names must not switch off the care taken with it.
  const guarded = [everydayNames, sharedNames, known?.everydayNames ?? [], known?.sharedNames ?? []].flat();
  const names = [...(known ? [] : [label]), ...list('names')].filter(
    (name) => !guarded.some((other) => other.toLowerCase() === name.toLowerCase()),
  );
  const key = known?.key ?? (/^[A-Z\d_]+$/.test(label) ? label : squash(label));
  const memberOf = list('member_of').map(squash)[0] ?? known?.memberOf;
  return { key, names, everydayNames, sharedNames, memberOf, channels };
}
