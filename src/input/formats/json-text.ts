import { PipelineError } from '../../runtime/errors.ts';
import { maxNestingDepth, nestedTooDeep } from '../limits.ts';
import { backslash, endOfLine, isLineEnd, isSpace, quote, type Splitter } from './records.ts';

const [comma, openBracket, closeBracket, openBrace, closeBrace] = [44, 91, 93, 123, 125];

/** A string, or else something outside strings that JSON.parse would round or refuse. */
const token = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?Infinity|NaN|-?\d[\d.eE+-]*|,(?=\s*[\]}])/g;

/** Parses as DuckDB does: long integers keep their digits (as text), and NaN and trailing commas pass. */
export function parseJson(text: string): unknown {
  if (!/[:,[]\s*-?\d{16}/.test(text)) {
    try {
      return JSON.parse(text);
    } catch {
      // The lenient reading below gives the error.
    }
  }
  const spell = (found: string): string =>
    found === ',' ? '' : /^-?(\d{16,}$|[IN])/.test(found) ? `"${found}"` : found;
  return JSON.parse(text.replace(token, spell));
}

/** Whether a JSON text goes past the limit on nesting. */
export function isTooDeep(bytes: Buffer): boolean {
  return bytes.length > maxNestingDepth && valueEnd(bytes, 0) === tooDeep;
}

const unfinished = -1;
const tooDeep = -2;

/**
 * The elements of top-level arrays, and top-level objects, however they are spread over lines. `isOpen` tells
 * whether the text so far ends between two elements of an array.
 */
export function splitDocuments(source: string): { split: Splitter; isOpen(): boolean } {
  let inArray = false;
  const split: Splitter = (bytes, from, isLast) => {
    const first = bytes[from];
    const skip = { start: from, end: from, next: from + 1 };
    if (isSpace(first) || first === comma) return skip;
    if (first === (inArray ? closeBracket : openBracket)) {
      inArray = !inArray;
      return skip;
    }
    const isNested = first === openBrace || first === openBracket;
    const end = isNested || inArray ? valueEnd(bytes, from) : endOfLine(bytes, from);
    if (end === tooDeep) throw new PipelineError(`${source}: ${nestedTooDeep}`);
    if (end !== unfinished && (end < bytes.length || isLast)) return { start: from, end, next: end };
    if (!isLast) return undefined;
    inArray = false;
    return { start: from, end: bytes.length, next: bytes.length };
  };
  return { split, isOpen: () => inArray };
}

/** Whether a JSON text ends inside an object or an array. */
export function isCutShort(bytes: Buffer): boolean {
  return (bytes[0] === openBrace || bytes[0] === openBracket) && valueEnd(bytes, 0) === unfinished;
}

/** The offset just past the value that starts at `from`. */
function valueEnd(bytes: Buffer, from: number): number {
  let depth = 0;
  for (let at = from; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === quote) {
      // No string holds a line end, so a stray quote misleads us for one line at most.
      for (at++; at < bytes.length && bytes[at] !== quote && !isLineEnd(bytes[at]); at++)
        if (bytes[at] === backslash) at++;
    } else if (byte === openBrace || byte === openBracket) {
      if (++depth > maxNestingDepth) return tooDeep;
    } else if (byte === closeBrace || byte === closeBracket) {
      if (depth === 0) return Math.max(at, from + 1);
      if (--depth === 0) return at + 1;
    } else if (depth === 0 && (byte === comma || isLineEnd(byte))) return at;
  }
  return unfinished;
}
