import { Transform } from 'node:stream';
import { PipelineError } from '../runtime/errors.ts';

const megabyte = 2 ** 20;

/** The longest line, or record of several lines. DuckDB's own readers give up at or before this size. */
export const maxRecordBytes = 32 * megabyte;
export const maxNestingDepth = 1000;
/** As many as Excel has. */
export const maxColumns = 16_384;
export const maxWorkbookBytes = 512 * megabyte;

/** How much of a file decides its encoding, format and header. */
export const headSize = 64 * 1024;
/** JavaScript parses a file of this size at once: it needs no progress bar, and no second scan if the first fails. */
export const smallFileBytes = 256 * 1024;
/** Rejects keep this many bytes of a record. */
export const maxRawBytes = 64 * 1024;

export function inMegabytes(bytes: number): string {
  return `${Math.round(bytes / megabyte)} MB`;
}

export function recordTooLong(source: string, line?: number): PipelineError {
  const limit = inMegabytes(maxRecordBytes);
  const place = line === undefined ? source : `${source} line ${line}`;
  return new PipelineError(`${place}: a record is longer than the limit of ${limit}; write one row a line`);
}

export const nestedTooDeep = `JSON nested deeper than the limit of ${maxNestingDepth} levels`;

/** Passes bytes on, but stops a pipe or a small archive from filling the disk with one endless line. */
export function limitLineLength(source: string): Transform {
  let length = 0;
  return new Transform({
    transform(bytes: Buffer, _encoding, done) {
      // A JSON array on one line is many records.
      length = ['\n', '\r', '},'].some((mark) => bytes.includes(mark)) ? 0 : length + bytes.length;
      done(length > maxRecordBytes ? recordTooLong(source) : null, bytes);
    },
  });
}
