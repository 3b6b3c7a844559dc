import type { Context } from '../../../engine/context.ts';
import { usageError } from '../../../runtime/errors.ts';
import type { Act, ActType } from './act.ts';
import shippedCsv from './acts.csv?raw';
import labelsCsv from './labels.csv?raw';
import { keyStyle } from './text.ts';

/** The artist of a video that names no act. As an act's key, it lists phrases that only look like names. */
export const otherArtist = 'OTHER';

export interface Dictionary {
  /** Where two entries claim one name or channel, the later one has it. A key can have several entries. */
  acts: Act[];
}

export const namesOf = (act: Act): string[] => [...act.names, ...act.everydayNames, ...act.sharedNames];

let shipped: Dictionary | undefined;

export function shippedArtists(): Dictionary {
  shipped ??= parseShipped();
  return shipped;
}

function parseShipped(): Dictionary {
  const list = (cell = ''): string[] => (cell === '' ? [] : cell.split('|'));
  const [, ...lines] = shippedCsv.trim().split(/\r?\n/);
  const acts = lines.map((line): Act => {
    const [key = '', names, everydayNames, sharedNames, memberOf, channels, displayName, ...facts] = line.split(',');
    const [type, debut, label] = facts.map((fact) => fact || undefined);
    return {
      key,
      names: list(names),
      everydayNames: list(everydayNames),
      sharedNames: list(sharedNames),
      memberOf: memberOf || undefined,
      channels: list(channels),
      displayName: displayName || undefined,
      type: type as ActType | undefined,
      debut,
      label,
    };
  });
  return { acts };
}

/** The shipped acts, then those of the user's file. */
export async function loadArtists(context: Context, file = context.env.PIPELINE_ARTISTS): Promise<Dictionary> {
  const { acts } = shippedArtists();
  if (!file) return { acts };
  const { readActs } = await import('./user-file.ts');
  return { acts: [...acts, ...(await readActs(context, file, acts))] };
}

/** One entry per act, in order of key, merged over its entries. A name or channel that a later act claims is left out. */
export function listActs({ acts }: Dictionary): Act[] {
  const owners = new Map(
    acts.flatMap((act) => [...namesOf(act), ...act.channels].map((claim) => [claim.toLowerCase(), act.key] as const)),
  );
  const byKey = new Map<string, Act[]>();
  for (const act of acts) byKey.set(act.key, [...(byKey.get(act.key) ?? []), act]);
  const keys = [...byKey.keys()].filter((key) => key !== otherArtist).sort();
  return keys.map((key) => {
    const entries = byKey.get(key)!;
    const owned = (part: 'names' | 'everydayNames' | 'sharedNames' | 'channels'): string[] =>
      [...new Set(entries.flatMap((act) => act[part]))].filter((claim) => owners.get(claim.toLowerCase()) === key);
    const latest = <Part extends keyof Act>(part: Part): Act[Part] | undefined =>
      entries.findLast((act) => act[part])?.[part];
    return {
      key,
      names: owned('names'),
      everydayNames: owned('everydayNames'),
      sharedNames: owned('sharedNames'),
      memberOf: entries.at(-1)!.memberOf,
      channels: owned('channels'),
      displayName: latest('displayName'),
      type: latest('type'),
      debut: latest('debut'),
      label: latest('label'),
    };
  });
}

/** The act with this key or name, whatever its case, spaces and punctuation. */
export function findAct(dictionary: Dictionary, name: string): Act | undefined {
  const acts = listActs(dictionary);
  const isWanted = (candidate: string): boolean => keyStyle(candidate) === keyStyle(name);
  return acts.find(({ key }) => isWanted(key)) ?? acts.find((act) => namesOf(act).some(isWanted));
}

/** `findAct` for a name that the user gave as --artist. An unknown one is a usage error. */
export function requireAct(dictionary: Dictionary, name: string): Act {
  const act = findAct(dictionary, name);
  if (!act)
    throw usageError(`No act is called "${name}". \`pipeline artists\` lists them, and --artists FILE adds more.`);
  return act;
}

/** A company's channel, which carries the releases of many acts. */
export interface LabelChannel {
  channelId: string;
  name: string;
  role: 'label' | 'distributor';
  /** Keys of the acts known to release there. A distributor carries any act, and lists none. */
  acts: string[];
}

export function labelChannels(): LabelChannel[] {
  const [, ...lines] = labelsCsv.trim().split(/\r?\n/);
  return lines.map((line) => {
    const [name = '', role, channelId = '', acts] = line.split(',');
    return { channelId, name, role: role === 'label' ? role : 'distributor', acts: acts ? acts.split('|') : [] };
  });
}

/** The labels' channels that are known to carry an act's releases. */
export function labelChannelsOf(key: string): LabelChannel[] {
  return labelChannels().filter(({ acts }) => acts.includes(key));
}
