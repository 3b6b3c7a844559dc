import { isAscii, isUtf8 } from 'node:buffer';
import { closeSync, createReadStream, createWriteStream, fstatSync, openSync, readSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { codeOf, PipelineError } from '../../runtime/errors.ts';
import { headSize, limitLineLength } from '../limits.ts';
import { emptySource, type Reading, type Source } from '../source.ts';
import type { InputFile } from '../spec.ts';
import { openDelimited } from './delimited.ts';
import { decoderFor, detectEncoding, markedEncoding } from './encoding.ts';
import { jsonFraming, openJson } from './json.ts';
import { openParquet } from './parquet.ts';
import { headRecords, lineFeed, readRecords, splitLines, type TextFile } from './records.ts';

const unreadable: [signature: RegExp, advice: string][] = [
  [/^d0cf11e0/, 'an old or password-protected Excel workbook; save it as plain xlsx or CSV'],
  [/^(28b52ffd|425a68..314159|fd377a58|377abcaf)/, 'compressed with something other than gzip; unpack it first'],
  [/^(25504446|89504e47|ffd8ff)/, 'a document or a picture, not a table'],
];

/** Tells what a file is by its content; its name is only a hint. */
export async function openSource(shared: Reading, inputFile: InputFile): Promise<Source> {
  const reading = { ...shared, file: inputFile };
  const { source, path } = inputFile;
  let file = peek(source, path);
  if (signatureOf(file).startsWith('1f8b')) file = await gunzip(reading, file);
  const signature = signatureOf(file);
  if (signature.startsWith('50415231')) return openParquet(reading, source, file.path, file.size);
  if (signature.startsWith('504b0304')) return (await import('./xlsx.ts')).openWorkbook(reading, file);
  const advice = unreadable.find(([pattern]) => pattern.test(signature))?.[1];
  if (advice) throw new PipelineError(`${source}: the file is ${advice}`);

  const marked = markedEncoding(file.head);
  if (marked === 'utf8') return openText(reading, await copy(reading, file, 3));
  const named = marked ?? reading.options.encoding;
  if (named) return openText(reading, /^utf-?8(-sig)?$/i.test(named) ? file : await decode(reading, file, named));

  const isWhole = file.size === file.head.length;
  const wholeLines = isWhole ? file.head : file.head.subarray(0, file.head.lastIndexOf(lineFeed) + 1);
  const openKorean = async (): Promise<Source> => {
    reading.context.log.debug(`${source}: reading it as CP949`);
    return openText(reading, await decode(reading, file, 'cp949'));
  };
  if (!isUtf8(wholeLines)) {
    if ((await detectEncoding(source, [headRecords(file, splitLines, Infinity)])) === 'cp949') return openKorean();
  } else if (!isAscii(wholeLines)) return openText(reading, file);

  const reopen = async (): Promise<Source | undefined> =>
    (await detectEncoding(source, readRecords(file, splitLines))) === 'cp949' ? openKorean() : undefined;
  // Without one whole line in the head, even the header may be in CP949.
  if (wholeLines.length === 0 && !isAscii(file.head) && !/^\s*[[{]/.test(file.head.toString('latin1', 0, 100))) {
    return (await reopen()) ?? openText(reading, file);
  }
  return { ...(await openText(reading, file)), reopen: isWhole ? undefined : reopen };
}

async function openText(reading: Reading, file: TextFile): Promise<Source> {
  const start = file.head.toString('latin1', 0, 1024).trimStart();
  if (start === '' && file.size <= 1024) return emptySource(0);
  const framing = jsonFraming(file);
  if (framing) return openJson(reading, file, framing);
  if (/^<[?!a-z]/i.test(start) && /<\/\w|^<[?!]/.test(start)) {
    const shown = file.head.toString('utf8', 0, 400).replace(/\s+/g, ' ').slice(0, 100);
    throw new PipelineError(`${file.name}: the file is XML or HTML, not CSV, JSON, xlsx or Parquet: ${shown}`);
  }
  return openDelimited(reading, file);
}

function signatureOf(file: TextFile): string {
  return file.head.toString('hex', 0, 8);
}

/** Synchronous, because a thousand small files would spend longer waiting on the thread pool than reading. */
function peek(name: string, path: string): TextFile {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const { size } = fstatSync(descriptor);
    const head = Buffer.allocUnsafe(Math.min(size, headSize));
    return { name, path, size, head: head.subarray(0, readSync(descriptor, head)) };
  } catch (cause) {
    // Not a PipelineError: nothing is wrong with the content, so bronze must not set the file aside for good.
    throw new Error(`${name}: cannot read the file (${codeOf(cause)})`, { cause });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Unpacked here, not by DuckDB, which takes a stream that is cut short for a whole one. */
async function gunzip(reading: Reading, file: TextFile): Promise<TextFile> {
  try {
    return await copy(reading, file, 0, createGunzip({ chunkSize: 1 << 20 }));
  } catch (cause) {
    if (!codeOf(cause)?.startsWith('Z_')) throw cause;
    const fault = codeOf(cause) === 'Z_BUF_ERROR' ? 'cut short' : 'damaged';
    throw new PipelineError(`${file.name}: the gzip file is ${fault}; copy it again`, undefined, { cause });
  }
}

async function decode(reading: Reading, file: TextFile, encoding: string): Promise<TextFile> {
  return copy(reading, file, 0, await decoderFor(encoding));
}

/** Copies a file from an offset to a scratch file, through a converter. */
async function copy(
  reading: Reading,
  file: TextFile,
  start: number,
  ...through: NodeJS.ReadWriteStream[]
): Promise<TextFile> {
  const path = reading.scratch();
  const input = createReadStream(file.path, { start, highWaterMark: 1 << 20 });
  await pipeline([input, ...through, limitLineLength(file.name), createWriteStream(path)]);
  return peek(file.name, path);
}
