import type { Act, Dictionary } from './dictionary.ts';
import { lowerAt, normalise, scriptAt, scripts } from './text.ts';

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
  /** From `node * 65536 + character` to the next node. */
  edges: Map<number, number>;
  names: Map<number, Name>;
}

const space = 32;
const longestGap = 2;

const particles =
  '이|가|은|는|을|를|의|와|과|도|만|에|에게|에서|한테|께|랑|이랑|하고|로|으로|부터|까지|처럼|보다|마저|조차|나|이나|야|아|' +
  '이다|다|라고|이라고|라는|이라는|라면|이라면|였던|이었던|인가|인데|입니다|예요|이에요|표';
/** Nouns that Korean writes against a name with no space. */
const nouns = '님|씨|들|팬|팬들|멤버|노래|노래모음|신곡|직캠|무대|안무|뮤비|컴백|콘서트|라이브|커버|챌린지|메들리|플리';
const koreanEnding = new RegExp(`(?:${nouns})?(?:${particles}){0,2}(?![가-힣])`, 'y');
const hashtagEnding =
  /(?:edits?|fancam|comeback|shorts|dance|challenge|official|cover|army|live|mv|20\d\d)(?![a-z\d])/iy;

export function indexNames({ acts }: Dictionary): NameIndex {
  const index: NameIndex = { edges: new Map(), names: new Map() };
  for (const act of acts) {
    const add = (kind: NameKind, written: string): void => {
      const name = { act, kind, spelling: normalise(written) };
      // Hashtags run a name's words together. That would turn T.O.P into "top", so only distinct names may.
      if (kind === 'distinct') insert(index, name, false);
      insert(index, name, true);
    };
    act.names.forEach((name) => add('distinct', name));
    act.everydayNames.forEach((name) => add('everyday', name));
    act.sharedNames.forEach((name) => add('shared', name));
  }
  return index;
}

function insert({ edges, names }: NameIndex, name: Name, withGaps: boolean): void {
  let node = 0;
  const step = (code: number): void => {
    const edge = node * 0x10000 + code;
    if (!edges.has(edge)) edges.set(edge, edges.size + 1);
    node = edges.get(edge)!;
  };
  for (let at = 0; at < name.spelling.length; at++) {
    if (scriptAt(name.spelling, at) === scripts.none) continue;
    if (withGaps && node !== 0 && scriptAt(name.spelling, at - 1) === scripts.none) step(space);
    step(lowerAt(name.spelling, at));
  }
  if (node !== 0) names.set(node, name);
}

/** The names that stand in a normalised text as whole words, in order. Of names that overlap, the longest counts. */
export function findNames(index: NameIndex, text: string): Found[] {
  const found: Found[] = [];
  let previous: number = scripts.none;
  for (let at = 0; at < text.length; at++) {
    const script = scriptAt(text, at);
    const longest = script !== previous && script !== scripts.none ? longestAt(index, text, at) : undefined;
    previous = script;
    if (!longest) continue;
    found.push(longest);
    at = longest.end - 1;
    previous = scriptAt(text, at);
  }
  return found;
}

function longestAt({ edges, names }: NameIndex, text: string, start: number): Found | undefined {
  let longest: Found | undefined;
  let node: number | undefined = 0;
  for (let at = start; at < text.length;) {
    let next = at;
    while (next - at <= longestGap && scriptAt(text, next) === scripts.none) next++;
    if (next - at > longestGap) break;
    node = edges.get(node * 0x10000 + (next > at ? space : lowerAt(text, at)));
    if (node === undefined) break;
    at = Math.max(next, at + 1);
    const name = names.get(node);
    if (name && isWholeWord(text, start, at, name)) longest = { name, start, end: at };
  }
  return longest;
}

function isWholeWord(text: string, start: number, end: number, { spelling }: Name): boolean {
  if (spelling.startsWith('&') && text[start - 1] !== '&') return false;
  const script = scriptAt(text, end - 1);
  if (scriptAt(text, end) !== script) return true;
  // Japanese and Chinese put no spaces between words.
  if (script === scripts.otherLetters) return spelling.length > 3;
  if (script === scripts.alphabet && text[start - 1] !== '#') return false;
  const ending = script === scripts.hangul ? koreanEnding : hashtagEnding;
  ending.lastIndex = end;
  return ending.test(text);
}
