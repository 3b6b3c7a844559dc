import { wordsOf } from './spelling.ts';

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
