/** A spelling reduced to what tells cars apart: its letters and digits run together, and where its words break. */
export interface Letters {
  text: string;
  breaks: ReadonlySet<number>;
}

export interface Span {
  start: number;
  end: number;
}

const firstSyllable = 0xac00;
/** Indexes of Unicode's initial consonants: ㄲ→ㅋ, ㄸ→ㅌ, ㅃ→ㅍ, ㅆ→ㅅ, ㅉ→ㅈ. */
const alikeInitials: Record<number, number> = { 1: 15, 4: 16, 8: 17, 10: 9, 13: 12 };
/** Indexes of its vowels: ㅐ ㅒ ㅖ→ㅔ, ㅑ→ㅏ, ㅕ→ㅓ, ㅠ→ㅜ. */
const alikeVowels: Record<number, number> = { 1: 5, 3: 5, 7: 5, 2: 0, 6: 4, 17: 13 };

/** Loan words are written by ear: 그랜져 and 그렌저 are 그랜저, 소나타 is 쏘나타. Each syllable stays one syllable. */
function foldSounds(text: string): string {
  return text.replace(/[가-힣]/g, (syllable) => {
    const index = syllable.charCodeAt(0) - firstSyllable;
    const [initial, vowel, final] = [Math.floor(index / 588), Math.floor(index / 28) % 21, index % 28];
    const folded = (alikeInitials[initial] ?? initial) * 588 + (alikeVowels[vowel] ?? vowel) * 28 + final;
    return String.fromCharCode(firstSyllable + folded);
  });
}

/** Lower case, with one way to write numerals, and each marketing prefix as its Korean word. */
export function plainText(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/(?<![a-z])(iii|ii)(?![a-z])|(?<=porter|bongo|sonata)(iii|ii)/g, (numeral) => ` ${numeral.length} `)
    .replace(/(?<![a-z])(the[ -]?)?(all[ -]?)?new(?![a-z])(?! ?rise)/g, (_, the, all) =>
      all ? `${the ? '디' : ''}올뉴` : `${the ? '더' : ''}뉴`,
    )
    .replace(/더\s*올\s*뉴/g, '디올뉴');
}

export function wordsOf(text: string): string[] {
  return text.match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** What two spellings of one name have in common. */
export function keyOf(text: string): string {
  return foldSounds(wordsOf(plainText(text)).join(''));
}

/** Words that shops glue to a name, as in 더뉴레이 or 코나용. */
const glued = new RegExp(
  foldSounds(
    '디올뉴|올뉴|더뉴|(?<!베)뉴|신형|구형|현대|기아|순정|정품|그랜드|플러그인|하이브리드|일렉트릭|전기차?|택시|쿠페|쿱|' +
      '디젤|가솔린|터보|밴$|어반|부스터|플러스|더블캡|초장축|장축|탑차|전용$|용$|투$|쓰리$|^각',
  ),
  'g',
);

export function lettersOf(plain: string): Letters {
  const breaks = new Set([0]);
  let text = '';
  for (const run of foldSounds(plain).match(/[a-z]+|\d+|[^\P{L}a-z]+/gu) ?? []) {
    for (const { index, 0: word } of run.matchAll(glued)) {
      breaks.add(text.length + index).add(text.length + index + word.length);
    }
    text += run;
    breaks.add(text.length);
  }
  return { text, breaks };
}

/** Long enough not to turn up by chance inside another word, as 레이 does in 브레이크. */
function isDistinctive(key: string): boolean {
  return /^(?:[가-힣]{3,}|[a-z]{6,})\d?$/.test(key);
}

/** Where a key stands as whole words; with `inside`, a distinctive one may also be part of one longer word. */
export function findKey(letters: Letters, key: string, inside = false): Span | undefined {
  const { text, breaks } = letters;
  for (let start = text.indexOf(key); start >= 0; start = text.indexOf(key, start + 1)) {
    const end = start + key.length;
    if (breaks.has(start) && breaks.has(end)) return { start, end };
    if (!inside || !isDistinctive(key) || (/\d$/.test(key) && !breaks.has(end))) continue;
    // 울트라 고소작업차 holds no 트라고.
    if (breaks.has(start) || ![...breaks].some((at) => at > start && at < end)) return { start, end };
  }
  return undefined;
}

/** How many consonants and vowels must be added, dropped or changed to turn one text into the other. */
function editDistance(first: string, second: string): number {
  const b = [...second.normalize('NFD')];
  let row = [0, ...b.map((_, at) => at + 1)];
  for (const letter of first.normalize('NFD')) {
    const next = [row[0]! + 1];
    b.forEach((other, at) => next.push(Math.min(row[at]! + Number(letter !== other), row[at + 1]! + 1, next[at]! + 1)));
    row = next;
  }
  return row.at(-1)!;
}

/**
 * Where whole words spell a distinctive key but for `maxEdits` letters: 티브론 for 티뷰론, 그래드 for 그랜드. A digit must
 * be right, and a short name must keep its length: 레이스 is not 그레이스, nor Sonic a Stonic.
 */
export function findMistyped({ text, breaks }: Letters, key: string, maxEdits = 1): Span | undefined {
  if (!isDistinctive(key)) return undefined;
  const lengths = key.length >= (/^[a-z]/.test(key) ? 7 : 5) ? [0, -1, 1] : [0];
  for (const start of breaks) {
    for (const end of lengths.map((extra) => start + key.length + extra)) {
      if (!breaks.has(end) || (/\d$/.test(key) && text[end - 1] !== key.at(-1))) continue;
      if (editDistance(text.slice(start, end), key) <= maxEdits) return { start, end };
    }
  }
  return undefined;
}

/** The same letters with a span blanked, so that nothing else is read from it. */
export function without(letters: Letters, { start, end }: Span): Letters {
  return {
    text: letters.text.slice(0, start) + ' '.repeat(end - start) + letters.text.slice(end),
    breaks: new Set([...letters.breaks, start, end]),
  };
}

type Range = [aStart: number, aEnd: number, bStart: number, bEnd: number];

/** Where each character stands in `b`. As in difflib, one that fills over 1% of a long text cannot start a match. */
function positionsIn(b: readonly string[]): Map<string, number[]> {
  const positions = new Map<string, number[]>();
  for (const [at, character] of b.entries()) {
    const places = positions.get(character) ?? [];
    places.push(at);
    positions.set(character, places);
  }
  if (b.length < 200) return positions;
  return new Map([...positions].filter(([, places]) => places.length <= Math.floor(b.length / 100) + 1));
}

/**
 * Ratcliff and Obershelp's similarity, equal to Python's `difflib.SequenceMatcher(None, a, b).ratio()`: take the longest
 * common block (the earliest, on a tie), then do the same on each side of it.
 */
export function sequenceRatio(first: string, second: string): number {
  const [a, b] = [[...first], [...second]];
  const positions = positionsIn(b);

  function matched([aStart, aEnd, bStart, bEnd]: Range): number {
    let [i, j, size] = [aStart, bStart, 0];
    let runs = new Map<number, number>();
    for (let x = aStart; x < aEnd; x++) {
      const longer = new Map<number, number>();
      for (const y of positions.get(a[x]!) ?? []) {
        if (y < bStart || y >= bEnd) continue;
        const run = (runs.get(y - 1) ?? 0) + 1;
        longer.set(y, run);
        if (run > size) [i, j, size] = [x - run + 1, y - run + 1, run];
      }
      runs = longer;
    }
    while (i > aStart && j > bStart && a[i - 1] === b[j - 1]) [i, j, size] = [i - 1, j - 1, size + 1];
    while (i + size < aEnd && j + size < bEnd && a[i + size] === b[j + size]) size++;
    return size && size + matched([aStart, i, bStart, j]) + matched([i + size, aEnd, j + size, bEnd]);
  }

  return a.length + b.length === 0 ? 1 : (2 * matched([0, a.length, 0, b.length])) / (a.length + b.length);
}

/** 0.7 × ratio + 0.2 × Jaccard of the words + 0.1 × containment, without regard to case or punctuation. */
export function similarity(spelling: string, name: string): number {
  const [aWords, bWords] = [wordsOf(spelling.toLowerCase()), wordsOf(name.toLowerCase())];
  const [a, b] = [aWords.join(''), bWords.join('')];
  if (a === '' || b === '') return 0;
  const shared = new Set(aWords.filter((word) => bWords.includes(word))).size;
  const jaccard = shared / new Set([...aWords, ...bWords]).size;
  return 0.7 * sequenceRatio(a, b) + 0.2 * jaccard + 0.1 * Number(a.includes(b) || b.includes(a));
}
