import { decodeHTMLStrict } from 'entities/decode';

/** Words are runs of one script, so `BTS가` and `뉴진스MV` are two words each. */
export const scripts = { none: 1, alphabet: 2, hangul: 3, katakana: 4, hiragana: 5, otherLetters: 6 } as const;

// Both tables are filled on first sight of a character, since titles use few of the 65,536.
const scriptTable = new Uint8Array(0x10000);
const lowerTable = new Uint16Array(0x10000);

function scriptOf(character: string): number {
  if (/[가-힣]/.test(character)) return scripts.hangul;
  if (/[\d\p{Lu}\p{Ll}]/u.test(character)) return scripts.alphabet;
  if (/[ァ-ヺー]/.test(character)) return scripts.katakana;
  if (/[ぁ-ゖ]/.test(character)) return scripts.hiragana;
  // Lone jamo (ㅋㅋ) are decoration, not part of the word beside them.
  const isLetter = /\p{L}/u.test(character) && !/\p{Script=Hangul}/u.test(character);
  return isLetter ? scripts.otherLetters : scripts.none;
}

function addToTables(code: number): void {
  const character = String.fromCharCode(code);
  lowerTable[code] = character.toLowerCase().charCodeAt(0);
  scriptTable[code] = scriptOf(character);
}

/** The script of the character at an index; `none` for spaces, marks and places outside the text. */
export function scriptAt(text: string, index: number): number {
  if (index < 0 || index >= text.length) return scripts.none;
  const code = text.charCodeAt(index);
  if (scriptTable[code] === 0) addToTables(code);
  return scriptTable[code]!;
}

/** Where the word, or the gap between words, that holds an index ends. */
export function endOfRun(text: string, index: number): number {
  const script = scriptAt(text, index);
  const table = scriptTable;
  let end = index + 1;
  while (end < text.length && (table[text.charCodeAt(end)] || scriptAt(text, end)) === script) end++;
  return end;
}

/** The lower-case code of a character that `scriptAt` has seen. */
export function lowerAt(text: string, index: number): number {
  return lowerTable[text.charCodeAt(index)]!;
}

/** Whether a sticky pattern matches at a place in the text. */
export function matchesAt(pattern: RegExp, text: string, index: number): boolean {
  pattern.lastIndex = index;
  return pattern.test(text);
}

/** Anything but ASCII, whole Hangul syllables, curly quotes and emoji, which normalising would leave as they are. */
const mayChange = /[^ -%'-~가-힣‘’“”\ud83d-\udfff]/;
const invisible = /[\u00ad\u200b-\u200f\u2060\ufeff]/g;

export function unescapeHtml(text: string): string {
  return text.includes('&') ? decodeHTMLStrict(text) : text;
}

/** Undoes HTML escaping (search results are escaped, some exports twice) and styled or decomposed letters. */
export function normalise(raw: string): string {
  if (!mayChange.test(raw)) return raw;
  const text = unescapeHtml(unescapeHtml(raw));
  // Korean titles use the vowel ㅣ as a bar.
  return text.replace(invisible, '').replaceAll('ㅣ', '|').normalize('NFKC');
}

/** `Stray Kids` as `STRAYKIDS`. */
export function keyStyle(name: string): string {
  return normalise(name)
    .toUpperCase()
    .replace(/[^\p{L}\d]/gu, '');
}
