import type { Reader } from '../../../web/reader.ts';
import type { Dictionary } from '../artists/dictionary.ts';
import { actNames } from '../artists/display.ts';
import { keptNamesKey, loadNames } from '../artists/kept-names.ts';

export async function namesStamp({ store }: Reader): Promise<string> {
  return String(await store.read(keptNamesKey));
}

export async function dictionaryOf(reader: Reader): Promise<Dictionary> {
  return reader.remember('names', [await namesStamp(reader)], (reader) => loadNames(reader));
}

/** What people see for each act, by key. */
export async function displayNames(reader: Reader): Promise<Record<string, string>> {
  const acts = [...actNames(await dictionaryOf(reader)).values()];
  return Object.fromEntries(acts.map(({ key, displayName }) => [key, displayName]));
}
