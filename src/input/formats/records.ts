import { open } from 'node:fs/promises';
import { maxRecordBytes, recordTooLong } from '../limits.ts';
import type { SourceRecord } from '../source.ts';

export const [tab, lineFeed, carriageReturn, space, quote, backslash] = [9, 10, 13, 32, 34, 92];

/** Finds the record that starts at or after `from`, or gives undefined if more bytes are needed to tell. */
export type Splitter = (bytes: Buffer, from: number, isLast: boolean) => Piece | undefined;

export interface Piece {
  start: number;
  /** Equal to `start` where the splitter only skipped something. */
  end: number;
  /** Where to look for the next record. */
  next: number;
}

/** A UTF-8 file on this machine, under the name that the user knows. */
export interface TextFile {
  name: string;
  path: string;
  size: number;
  head: Buffer;
}

const chunkSize = 1 << 20;
const searchWindow = 2048;

export async function* readRecords(file: TextFile, split: Splitter): AsyncGenerator<SourceRecord[]> {
  if (file.head.length === file.size) {
    yield splitChunk(file.name, file.head, split, 1, true).records;
    return;
  }
  const handle = await open(file.path);
  try {
    let rest: Buffer = Buffer.alloc(0);
    for (let line = 1, isLast = false; !isLast;) {
      // Doubling keeps the rescans of one long record linear in all.
      const buffer = Buffer.allocUnsafe(rest.length + Math.max(chunkSize, rest.length));
      rest.copy(buffer);
      const { bytesRead } = await handle.read(buffer, rest.length, buffer.length - rest.length, null);
      isLast = bytesRead === 0;
      const chunk = splitChunk(file.name, buffer.subarray(0, rest.length + bytesRead), split, line, isLast);
      ({ rest, line } = chunk);
      if (rest.length > maxRecordBytes) throw recordTooLong(file.name, line);
      yield chunk.records;
    }
  } finally {
    await handle.close();
  }
}

/** The first few records, as far as the head holds them. */
export function headRecords(file: TextFile, split: Splitter, count: number): SourceRecord[] {
  let left = count;
  const limited: Splitter = (...at) => {
    const piece = left > 0 ? split(...at) : undefined;
    if (piece && piece.end > piece.start) left--;
    return piece;
  };
  return splitChunk(file.name, file.head, limited, 1, file.head.length === file.size).records;
}

/** The whole records in some bytes, what is left over, and the line on which that starts. */
function splitChunk(
  name: string,
  bytes: Buffer,
  split: Splitter,
  firstLine: number,
  isLast: boolean,
): { records: SourceRecord[]; rest: Buffer; line: number } {
  const records: SourceRecord[] = [];
  const lineAt = lineCounter(bytes, firstLine);
  // A CR at the end of the chunk may be the first half of a CRLF.
  const usable = !isLast && bytes.at(-1) === carriageReturn ? bytes.subarray(0, -1) : bytes;
  let from = 0;
  while (from < usable.length) {
    const piece = split(usable, from, isLast);
    if (!piece) break;
    if (piece.end - piece.start > maxRecordBytes) throw recordTooLong(name, lineAt(piece.start));
    if (piece.end > piece.start)
      records.push({ line: lineAt(piece.start), bytes: bytes.subarray(piece.start, piece.end) });
    from = piece.next;
  }
  while (isLineEnd(usable[from])) from++;
  return { records, rest: bytes.subarray(from), line: lineAt(from) };
}

/** The line of each of some rising offsets. */
function lineCounter(bytes: Buffer, firstLine: number): (offset: number) => number {
  let line = firstLine;
  let nextFeed = bytes.indexOf(lineFeed);
  let nextReturn = bytes.indexOf(carriageReturn);
  return (offset) => {
    for (; nextFeed >= 0 && nextFeed < offset; nextFeed = bytes.indexOf(lineFeed, nextFeed + 1)) line++;
    for (; nextReturn >= 0 && nextReturn < offset; nextReturn = bytes.indexOf(carriageReturn, nextReturn + 1)) {
      if (bytes[nextReturn + 1] !== lineFeed) line++;
    }
    return line;
  };
}

export function isLineEnd(byte: number | undefined): boolean {
  return byte === lineFeed || byte === carriageReturn;
}

export function isSpace(byte: number | undefined): boolean {
  return byte === space || (byte !== undefined && byte >= tab && byte <= carriageReturn);
}

/** The offset of the next line end, or the length. */
export function endOfLine(bytes: Buffer, from: number): number {
  // In a file with only LF, an unbounded search for CR would run to the end of the buffer for every line.
  for (let start = from; start < bytes.length; start += searchWindow) {
    const window = bytes.subarray(start, start + searchWindow);
    const [feedAt, returnAt] = [window.indexOf(lineFeed), window.indexOf(carriageReturn)];
    if (returnAt >= 0 && (feedAt < 0 || returnAt < feedAt)) return start + returnAt;
    if (feedAt >= 0) return start + feedAt;
  }
  return bytes.length;
}

/** Lines that are not blank. */
export const splitLines: Splitter = (bytes, from, isLast) => {
  let start = from;
  while (isSpace(bytes[start])) start++;
  const end = endOfLine(bytes, start);
  return end < bytes.length || isLast || start === end ? { start, end, next: end } : undefined;
};
