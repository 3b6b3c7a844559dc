import { type Dictionary, namesOf, otherArtist } from './dictionary.ts';
import { findNames, type NameIndex } from './names.ts';
import { keyStyle, normalise } from './text.ts';

/** In key style: what files write where they know no act. */
const placeholder =
  /^(?:|NA|NAN|NULL|NONE|UNDEFINED|UNKNOWN(?:ARTIST)?|OTHERS?|ETC|VA|VARIOUS(?:ARTISTS)?|기타|없음|미상)$/;
const guests = /[\s([]+(?:feat|ft|featuring|prod)\b.*| - Topic$/i;
const betweenNames = /[,;/|()[\]]| (?:[&+x×]|and|with|of|from) /i;

/** The key of the act that a cell of an imported file names, or undefined if it names none. */
export type NamedArtistReader = (cell: string) => string | undefined;

/** A cell holds nothing but names, so everyday words need no evidence there, and an unlisted act is an act too. */
export function createNamedArtistReader({ acts }: Dictionary, index: NameIndex): NamedArtistReader {
  const listed = acts.filter(({ key }) => key !== otherArtist);
  const keys = new Map([
    ...listed.flatMap((act) => namesOf(act).map((name) => [keyStyle(name), act.key] as const)),
    ...listed.map(({ key }) => [keyStyle(key), key] as const),
  ]);

  /** Also `aespa 에스파` and `BTS Jimin`, but not `Lisa Ono`. */
  function listedAct(text: string): string | undefined {
    const key = keys.get(keyStyle(text));
    if (key) return key;
    const found = findNames(index, text).filter(({ name }) => name.act.key !== otherArtist);
    const isAllNames = found.map(({ start, end }) => keyStyle(text.slice(start, end))).join('') === keyStyle(text);
    return isAllNames ? found[0]?.name.act.key : undefined;
  }

  return (cell) => {
    const text = normalise(cell).replace(guests, '');
    const whole = listedAct(text);
    if (whole || placeholder.test(keyStyle(text))) return whole;
    const firstListed = text.split(betweenNames).map(listedAct).find(Boolean);
    // Brackets after a name hold its other spelling, which not every row may give.
    return firstListed ?? (keyStyle(text.replace(/(?<=\S)\s*\([^()]*\)\s*$/, '')) || keyStyle(text));
  };
}
