import { open } from 'node:fs/promises';
import { sampleRows } from '../columns/layout.ts';
import type { Reading, Source, SourceRecord } from '../source.ts';
import { chooseJsonLayout } from './json-layout.ts';
import { listsIn } from './json-paths.ts';
import { jsonObjects, jsonRows, splitDocuments, unwrappedRows } from './json-rows.ts';
import { jsonScan, learnKeys } from './json-scan.ts';
import { headRecords, readRecords, splitLines, type TextFile } from './records.ts';

/** Keys are looked for in this many bytes; a key that first comes later costs a second scan. */
const sampleSize = 4096;

/** NDJSON, one top-level array, or anything else, such as a pretty-printed object or several in a row. */
type JsonFraming = 'lines' | 'array' | 'documents';

/** How a text holds JSON, or undefined if it does not. */
export function jsonFraming(file: TextFile): JsonFraming | undefined {
  const head = file.head.toString('latin1').trimStart();
  const body = head.replace(/^((```|\/\/|#).*\s+)+/, '');
  if (/^\[\s*([[\]{]|$)/.test(body)) return body === head ? 'array' : 'documents';
  const isNamedJson = /\.(json|jsonl|ndjson)(\.gz)?$/i.test(file.name);
  if (/^\{.*\}[ \t]*,?[ \t]*[\r\n]/.test(body)) return 'lines';
  const hasWholeLines = /^\{".*\}[ \t]*$/m.test(body) && !/^\{.*[[{][ \t]*[\r\n]|^\{[ \t]*[\r\n]/.test(body);
  if (hasWholeLines && (isNamedJson || body.startsWith('{') || isMostlyObjects(body))) return 'lines';
  return /^\{\s*["}]/.test(body) || (isNamedJson && /^[[{]/.test(body)) ? 'documents' : undefined;
}

/** For text without a telling name, such as standard input, whose first line is broken. */
function isMostlyObjects(text: string): boolean {
  const lines = text.split(/[\r\n]+/).filter(Boolean);
  return 2 * lines.filter((line) => /^\{"[^"].*\}[ \t]*$/.test(line)).length >= lines.length;
}

export async function openJson(initial: Reading, file: TextFile, framing: JsonFraming): Promise<Source> {
  const records = (): AsyncGenerator<SourceRecord[]> =>
    framing === 'lines' ? readRecords(file, splitLines) : documents(file);
  let start = headRecords(file, framing === 'lines' ? splitLines : splitDocuments(file.name).split, sampleRows);
  // One record may be longer than the head, as yt-dlp's are.
  if (start.length === 0 && file.size > file.head.length) {
    for await (const batch of records()) {
      start = batch.slice(0, sampleRows);
      if (start.length > 0) break;
    }
  }
  const reading = chooseJsonLayout(initial, framing === 'lines' ? 'NDJSON' : 'JSON', () => start);
  const [first] = start;
  const objects = first && jsonObjects(reading, first.bytes);
  const [firstRow] = typeof objects === 'object' ? objects.rows : [];
  const keys = Object.keys(firstRow ?? {});
  learnKeys(reading, file.head.toString('utf8', 0, sampleSize), keys);
  const isWrapped = typeof objects === 'object' && objects.isWrapped;
  // DuckDB does not notice an array that is cut after a comma.
  const isWhole = framing === 'lines' || (await endsWithBracket(file));
  const isFlat = reading.paths.every((path) => keys.includes(path)) && !reading.series && !reading.rowPath;
  const isRegular = framing !== 'documents' && isWhole && !isWrapped && isFlat;

  return {
    size: file.size,
    firstLine: 1,
    isTable: false,
    layout: reading.layout,
    scan: isRegular ? jsonScan(reading, file.path, framing === 'lines' ? 'nd' : 'array', keys) : undefined,
    records,
    parse: (bytes) => jsonRows(reading, bytes),
    unwrapped: (bytes) => unwrappedRows(reading, bytes),
    missingColumns: () => firstRow && reading.matcher.missingColumns(reading.layout.columns),
    lacksRows() {
      const { columns, fields } = reading.layout;
      const { keyField } = reading.spec;
      return !isWrapped && (!!reading.matcher.missingColumns(columns) || (!!keyField && !(keyField in fields)));
    },
    lists() {
      const whole = start.length === 1 && framing !== 'array' && jsonObjects({ ...reading, rowPath: [] }, first!.bytes);
      return listsIn((typeof whole === 'object' && whole.rows[0]) || {});
    },
    isMissingKeys: () => reading.matcher.missingColumns([...reading.keys]) !== undefined,
  };
}

async function* documents(file: TextFile): AsyncGenerator<SourceRecord[]> {
  const { split, isOpen } = splitDocuments(file.name);
  let line = 1;
  for await (const batch of readRecords(file, split)) {
    line = batch.at(-1)?.line ?? line;
    yield batch;
  }
  // `[{…},{…},` is cut short, yet each record in it is valid. A lone bracket is added, to become the reject.
  if (isOpen()) yield [{ line, bytes: Buffer.from('[') }];
}

async function endsWithBracket({ path, size, head }: TextFile): Promise<boolean> {
  let tail = head.subarray(-sampleSize);
  if (size > head.length) {
    const handle = await open(path);
    tail = Buffer.alloc(sampleSize);
    await handle.read(tail, 0, sampleSize, size - sampleSize).finally(() => handle.close());
  }
  return tail.toString('latin1').trimEnd().endsWith(']');
}
