import type { Act } from './act.ts';
import type { Dictionary } from './dictionary.ts';
import { endOfRun, lowerAt, matchesAt, normalise, scriptAt, scripts } from './text.ts';

/**
 * A trie whose edges are one open-addressed hash table, which a million titles walk far faster than they would Maps.
 * A node is the slot of the edge that leads to it.
 */
export interface Trie {
  parents: Int32Array;
  /** 0 marks a free slot. */
  characters: Uint16Array;
}

export const root = -1;
const noNode = -2;

function createTrie(maxNodes: number): Trie {
  const slots = 2 ** Math.ceil(Math.log2(2 * maxNodes + 2));
  return { parents: new Int32Array(slots), characters: new Uint16Array(slots) };
}

function slotOf({ parents, characters }: Trie, node: number, character: number): number {
  const mask = parents.length - 1;
  let slot = (Math.imul(node * 31 + character, 0x9e3779b1) >>> 8) & mask;
  while (characters[slot] !== 0 && (characters[slot] !== character || parents[slot] !== node)) slot = (slot + 1) & mask;
  return slot;
}

function childOf(trie: Trie, node: number, character: number): number {
  const slot = slotOf(trie, node, character);
  return trie.characters[slot] === 0 ? noNode : slot;
}

/** The child, made if it is missing. */
function addChild(trie: Trie, node: number, character: number): number {
  const slot = slotOf(trie, node, character);
  trie.parents[slot] = node;
  trie.characters[slot] = character;
  return slot;
}

const familyName =
  /^(?:an|ba[ek]+|bang|byun|cha|chang|choi?|doh|eun|han?|hong|huh|hwang|im|jang|jeong?|jo|jung|kang|kim|kwon|lee|lim|na|nam|ong|par[ck]|seo|shin|sin|so|song?|sung|uhm|yang|yim|yoon)$/i;
const minSyllableLetters = 2;

/**
 * A Korean person's name in Latin letters, in each way that titles space and order it: `Song Ji Eun`, `Song Jieun`,
 * `Jieun Song`. None for any other name.
 */
function personSpellings(name: string): string[] {
  const [family = '', ...parts] = name.split(/[ -]/);
  if (!familyName.test(family) || parts.length === 0 || parts.length > 2) return [];
  const given = parts.join('');
  if (!/^[a-z]{5,}$/i.test(given)) return parts.length === 2 ? [`${family} ${given}`] : [];

  const givenNames = [given];
  if (parts.length === 2) givenNames.push(parts.join(' '));
  else {
    // "Jieun" does not show where its second syllable starts, so try every split. A wrong one ("Jie un") is harmless.
    for (let at = minSyllableLetters; at <= given.length - minSyllableLetters; at++)
      givenNames.push(`${given.slice(0, at)} ${given.slice(at)}`);
  }
  return givenNames.flatMap((spelling) => [`${family} ${spelling}`, `${spelling} ${family}`]);
}

/** How much a name proves by itself: see `Act`. */
export type NameKind = 'distinct' | 'everyday' | 'shared';

export interface Name {
  act: Act;
  spelling: string;
  kind: NameKind;
}

/** A name in a text, from `start` up to `end`. A particle that follows it is not included. */
export interface Found {
  name: Name;
  start: number;
  end: number;
}

/** A trie over lower-case letters, in which any short gap between two words is one space. */
export interface NameIndex {
  trie: Trie;
  /** By the node at which each ends. */
  names: (Name | undefined)[];
}

const space = 32;
const maxGapLength = 2;

const particles =
  '이|가|은|는|을|를|의|와|과|도|만|에|에게|에서|한테|께|랑|이랑|하고|로|으로|부터|까지|처럼|보다|마저|조차|나|이나|야|아|' +
  '이다|다|라고|이라고|라는|이라는|라면|이라면|였던|이었던|인가|인데|입니다|예요|이에요|표';
/** Nouns that Korean writes against a name with no space. */
const nouns = '님|씨|들|팬|팬들|멤버|노래|노래모음|신곡|직캠|무대|안무|뮤비|컴백|콘서트|라이브|커버|챌린지|메들리|플리';
const koreanEnding = new RegExp(`(?:${nouns})?(?:${particles}){0,2}(?![가-힣])`, 'y');
const hashtagEnding =
  /(?:edits?|fancam|comeback|shorts|dance|challenge|official|cover|army|live|mv|20\d\d)(?![a-z\d])/iy;

export function indexNames({ acts }: Dictionary): NameIndex {
  const listed: [text: string, name: Name][] = [];
  const derived: [text: string, name: Name][] = [];
  for (const act of acts) {
    const add = (kind: NameKind, written: string): void => {
      const spelling = normalise(written).replace(/[.!)]$/, '');
      const name = { act, kind, spelling };
      listed.push([spelling, name]);
      if (kind !== 'distinct') return;
      // Hashtags run a name's words together. That would turn T.O.P into "top", so only distinct names may.
      listed.push([spelling.replace(/[^\p{L}\d]/gu, ''), name]);
      for (const text of personSpellings(spelling)) derived.push([text, name]);
    };
    act.names.forEach((name) => add('distinct', name));
    act.everydayNames.forEach((name) => add('everyday', name));
    act.sharedNames.forEach((name) => add('shared', name));
  }
  // The later entry wins, so a listed name is never displaced by another act's derived one.
  const entries = [...derived, ...listed];
  const trie = createTrie(entries.reduce((letters, [text]) => letters + text.length, 0));
  const index: NameIndex = { trie, names: new Array(trie.parents.length).fill(undefined) };
  for (const [text, name] of entries) insert(index, text, name);
  return index;
}

function insert({ trie, names }: NameIndex, text: string, name: Name): void {
  let node = root;
  for (let at = 0; at < text.length; at++) {
    if (scriptAt(text, at) === scripts.none) continue;
    if (node !== root && scriptAt(text, at - 1) === scripts.none) node = addChild(trie, node, space);
    node = addChild(trie, node, lowerAt(text, at));
  }
  if (node !== root) names[node] = name;
}

/** The names that stand in a normalised text as whole words, in order. Of names that overlap, the longest counts. */
export function findNames(index: NameIndex, text: string): Found[] {
  const found: Found[] = [];
  for (let at = 0; at < text.length; at = endOfRun(text, at)) {
    const longest = scriptAt(text, at) === scripts.none ? undefined : longestAt(index, text, at);
    if (!longest) continue;
    found.push(longest);
    at = longest.end - 1;
  }
  return found;
}

function longestAt({ trie, names }: NameIndex, text: string, start: number): Found | undefined {
  let longest: Found | undefined;
  for (let at = start, node = root; at < text.length;) {
    const isGap = scriptAt(text, at) === scripts.none;
    node = childOf(trie, node, isGap ? space : lowerAt(text, at));
    if (node === noNode) break;
    const next = isGap ? endOfRun(text, at) : at + 1;
    if (next - at > maxGapLength) break;
    at = next;
    const name = names[node];
    if (name && isWholeWord(text, start, at, name)) longest = { name, start, end: at };
  }
  return longest;
}

function isWholeWord(text: string, start: number, end: number, { spelling }: Name): boolean {
  if (spelling.startsWith('&') && text[start - 1] !== '&') return false;
  // The V of M/V.
  if (end - start === 1 && text[start - 1] === '/' && /m/i.test(text[start - 2] ?? '')) return false;
  const script = scriptAt(text, end - 1);
  if (scriptAt(text, end) !== script) return true;
  if (script !== scripts.hangul && text[start - 1] !== '#') return false;
  return matchesAt(script === scripts.hangul ? koreanEnding : hashtagEnding, text, end);
}
