// The names in a user's artists file stay with the lake, so that a later command shows them without the file.
import type { Context } from '../../../engine/context.ts';
import type { Act } from './act.ts';
import { type Dictionary, loadArtists, shippedArtists } from './dictionary.ts';

export const keptNamesKey = 'artifacts/artist_names.json';

/** Stores the acts that the dictionary has beyond the shipped ones. Acts of an earlier file stay, as their rows do. */
export async function keepNames(context: Context, { acts }: Dictionary): Promise<void> {
  const own = acts.slice(shippedArtists().acts.length);
  if (own.length === 0) return;
  const kept = await readKept(context);
  const text = JSON.stringify(mergeActs(kept, own));
  if (text !== JSON.stringify(kept)) await context.store.replace(keptNamesKey, text);
}

/** The dictionary for showing and finding names. Titles are matched with `loadArtists` alone. */
export async function loadNames(context: Context, file?: string): Promise<Dictionary> {
  const shipped = shippedArtists();
  const own = (await loadArtists(context, file)).acts.slice(shipped.acts.length);
  const added = mergeActs(await readKept(context), own);
  // Display names are cached by dictionary, and a run asks for them three times.
  return added.length === 0 ? shipped : { acts: [...shipped.acts, ...added] };
}

/** An act in `own` replaces the kept one with its key. */
function mergeActs(kept: Act[], own: Act[]): Act[] {
  const keys = new Set(own.map((act) => act.key));
  return [...kept.filter((act) => !keys.has(act.key)), ...own];
}

async function readKept({ store, log }: Context): Promise<Act[]> {
  const bytes = await store.read(keptNamesKey);
  if (!bytes) return [];
  try {
    const acts = JSON.parse(String(bytes)) as Act[];
    const isValid = (act: Act): boolean =>
      [act.names, act.everydayNames, act.sharedNames, act.channels].every(Array.isArray);
    if (acts.every(isValid)) return acts;
  } catch {
    // Reported below, like a file of the wrong shape.
  }
  log.warn(`${store.locate(keptNamesKey)} is damaged. \`pipeline bronze --artists FILE\` writes it again.`);
  return [];
}
