import type { Act } from './act.ts';
import { type Dictionary, listActs, namesOf } from './dictionary.ts';
import { keyStyle } from './text.ts';

export interface ActNames {
  key: string;
  displayName: string;
  /** Every spelling, nickname and former name, for a search box. */
  names: string[];
}

const cache = new WeakMap<Dictionary, ReadonlyMap<string, ActNames>>();

/** The names of every act, by key and in order of key. */
export function actNames(dictionary: Dictionary): ReadonlyMap<string, ActNames> {
  let byKey = cache.get(dictionary);
  if (!byKey) {
    const describe = (act: Act): ActNames => ({
      key: act.key,
      displayName: act.displayName ?? composeName(act),
      names: [...new Set([...namesOf(act), ...(act.displayName ? [act.displayName] : [])])],
    });
    byKey = new Map(listActs(dictionary).map((act) => [act.key, describe(act)]));
    cache.set(dictionary, byKey);
  }
  return byKey;
}

/** `LE SSERAFIM 르세라핌` for `LESSERAFIM`. A key that the dictionary lacks, such as `OTHER`, is its own name. */
export function displayName(dictionary: Dictionary, key: string): string {
  return actNames(dictionary).get(key)?.displayName ?? key;
}

/** Keys of the acts with a name that holds the typed text, whatever its case, accents and spaces; closest first. */
export function searchActs(dictionary: Dictionary, typed: string): string[] {
  const wanted = folded(typed);
  if (!wanted) return [];
  const acts = [...actNames(dictionary).values()].map((act) => ({
    key: act.key,
    names: [act.key, act.displayName, ...act.names].map(folded),
  }));
  const having = (fits: (name: string) => boolean): string[] =>
    acts.filter(({ names }) => names.some(fits)).map(({ key }) => key);
  const exact = having((name) => name === wanted);
  return [
    ...new Set([...exact, ...having((name) => name.startsWith(wanted)), ...having((name) => name.includes(wanted))]),
  ];
}

function folded(name: string): string {
  return keyStyle(name.normalize('NFD').replace(/[\u0300-\u036f]/g, ''));
}

/** The name that the key was made from, or else the first; then the first Korean one. */
function composeName(act: Act): string {
  const isKorean = (name: string): boolean => /[가-힣]/.test(name);
  const all = namesOf(act);
  // A user's file may give a code as the key (ACT01), which is then listed as a name too.
  const isCode = /^[A-Z]*_?\d{2,}$/.test(act.key) && all.some((name) => name !== act.key && !isKorean(name));
  const others = all.filter((name) => !isKorean(name) && !(isCode && name === act.key));
  const likeKey = others.filter((name) => folded(name) === folded(act.key));
  const main = likeKey.find((name) => name !== act.key) ?? likeKey[0] ?? others[0];
  return [main, all.find(isKorean)].filter(Boolean).join(' ') || act.key;
}
