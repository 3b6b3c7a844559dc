// What people see of an act and type to find it, for any lake.
import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import type { Language } from '../../../runtime/language.ts';
import { type Act, type ActType, koreanFirst } from './act.ts';
import { type Dictionary, findAct, listActs, loadArtists, namesOf, shippedArtists } from './dictionary.ts';
import { keyStyle } from './text.ts';

interface ActNames {
  key: string;
  displayName: string;
  /** Every spelling, nickname and former name, for a search box. */
  names: string[];
  facts: ActFacts;
}

const cache = new WeakMap<Dictionary, ReadonlyMap<string, ActNames>>();

/** The names of every act, by key and in order of key. */
export function actNames(dictionary: Dictionary): ReadonlyMap<string, ActNames> {
  let byKey = cache.get(dictionary);
  if (!byKey) {
    const describe = (act: Act): ActNames => {
      const { key, type = null, debut = null, label = null, memberOf = null } = act;
      const name = act.displayName ?? composeName(act);
      return {
        key,
        displayName: name,
        names: [...new Set([...namesOf(act), ...(act.displayName ? [act.displayName] : [])])],
        facts: { artist: key, name, type, debut, label, member_of: memberOf },
      };
    };
    byKey = new Map(listActs(dictionary).map((act) => [act.key, describe(act)]));
    cache.set(dictionary, byKey);
  }
  return byKey;
}

/** `LE SSERAFIM 르세라핌` for `LESSERAFIM`. A key that the dictionary lacks, such as `OTHER`, is its own name. */
export function displayName(dictionary: Dictionary, key: string, language: Language = 'en'): string {
  const name = actNames(dictionary).get(key)?.displayName ?? key;
  return language === 'ko' ? koreanFirst(name) : name;
}

/** A row of the table `acts`. */
export interface ActFacts {
  artist: string;
  name: string;
  type: ActType | null;
  debut: string | null;
  label: string | null;
  member_of: string | null;
}

/** By key. An imported file can name an act that is not among them. */
export function actFacts(dictionary: Dictionary): ReadonlyMap<string, ActFacts> {
  return new Map([...actNames(dictionary)].map(([key, { facts }]) => [key, facts]));
}

const companyWords = /(?<=.)(?:ENTERTAINMENT|ENT|LABELS?|MUSIC|COMPANY|RECORDS|엔터테인먼트|엔터|뮤직|레이블즈?)+$/;
const koreanLabels: Record<string, string> = {
  하이브: 'HYBE',
  빅히트: 'BIGHIT',
  어도어: 'ADOR',
  빌리프랩: 'BELIFTLAB',
  쏘스: 'SOURCE',
  플레디스: 'PLEDIS',
  에스엠: 'SM',
  제이와이피: 'JYP',
  와이지: 'YG',
  스타쉽: 'STARSHIP',
  큐브: 'CUBE',
  더블랙: 'THEBLACK',
  웨이크원: 'WAKEONE',
};

/** `SM` finds `SM Entertainment`, and both `ADOR` and `하이브` find `ADOR (HYBE)`. */
export function isOnLabel({ label }: Pick<ActFacts, 'label'>, typed: string): boolean {
  const coreOf = (name: string): string => {
    const core = keyStyle(name).replace(companyWords, '');
    return koreanLabels[core] ?? core;
  };
  const wanted = coreOf(typed);
  return label !== null && wanted !== '' && [label, ...label.split(/[()/]/)].some((part) => coreOf(part) === wanted);
}

/** The key of the act that the user means: by key, by any name, or by a part that fits one act. */
export function resolveAct(dictionary: Dictionary, typed: string, keysInLake: readonly string[] = []): string {
  const exact = findAct(dictionary, typed)?.key ?? keysInLake.find((key) => keyStyle(key) === keyStyle(typed));
  const fitting = exact ? [exact] : searchActs(dictionary, typed);
  const inLake = fitting.filter((key) => keysInLake.includes(key));
  const found = inLake.length > 0 ? inLake : fitting;
  if (found.length === 1) return found[0]!;
  if (found.length === 0) throw new PipelineError(`No act is called "${typed}". \`pipeline artists\` lists them.`);
  const some = found.slice(0, 5).map((key) => displayName(dictionary, key));
  throw new PipelineError(`"${typed}" fits ${found.length} acts, such as ${some.join(', ')}. Give more of the name.`);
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

// The names in a user's artists file stay with the lake, so that a later command shows them without the file.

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
