import type { Context } from '../../../engine/context.ts';
import shippedCsv from './acts.csv?raw';

/** The artist of a video that names no act. As an act's key, it lists phrases that only look like names. */
export const otherArtist = 'OTHER';

export interface Act {
  key: string;
  /** Names that mean the act wherever they stand as whole words. */
  names: string[];
  /** Names that are also ordinary words (TWICE, 있지): the title must show that the act is meant. */
  everydayNames: string[];
  /** Names that mostly mean something or someone else (RAIN, 지수): these need stronger evidence still. */
  sharedNames: string[];
  /** The key of a soloist's group. */
  memberOf?: string;
  /** Ids of the act's own channels, the main one first. Never a label's or a broadcaster's. */
  channels: string[];
}

export interface Dictionary {
  /** Where two entries claim one name or channel, the later one has it. A key can have several entries. */
  acts: Act[];
}

export function shippedArtists(): Dictionary {
  const list = (cell = ''): string[] => (cell === '' ? [] : cell.split('|'));
  const [, ...lines] = shippedCsv.trim().split(/\r?\n/);
  const acts = lines.map((line): Act => {
    const [key = '', names, everydayNames, sharedNames, memberOf, channels] = line.split(',');
    return {
      key,
      names: list(names),
      everydayNames: list(everydayNames),
      sharedNames: list(sharedNames),
      memberOf: memberOf || undefined,
      channels: list(channels),
    };
  });
  return { acts };
}

/** The shipped acts, then those of the user's file. */
export async function loadArtists(context: Context, file?: string): Promise<Dictionary> {
  const { acts } = shippedArtists();
  if (file === undefined) return { acts };
  const { readActs } = await import('./user-file.ts');
  return { acts: [...acts, ...(await readActs(context, file, acts))] };
}
