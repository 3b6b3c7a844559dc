import { isUtf8 } from 'node:buffer';
import { writeFile } from 'node:fs/promises';
import { literal } from '../../engine/sql.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { maxColumns } from '../limits.ts';
import { fieldList, pathList } from '../rows/typing.ts';
import { notUtf8, type Reading, type Scan, type Source, type SourceRecord } from '../source.ts';
import { cellCount, csvCells, splitCsv } from './csv.ts';
import { headRecords, readRecords, type TextFile } from './records.ts';
import {
  bestHeader,
  chooseTableLayout,
  fieldColumns,
  type Header,
  rowPicker,
  rowsSearched,
  totalLabels,
} from './table.ts';

const delimiters = [',', '\t', ';', '|'];

/** DuckDB holds several buffers for each thread, and by default each has 32 MB. */
const scanBufferBytes = 4 * 2 ** 20;

const formats: Record<string, string> = { ',': 'CSV', '\t': 'TSV' };

interface CsvHeader extends Header {
  delimiter: string;
}

/** CSV, TSV and their kin. */
export async function openDelimited(initial: Reading, file: TextFile): Promise<Source> {
  const { delimiter, line, names } = await findCsvHeader(initial, file);
  const firstRows = (count: number): string[][] =>
    headRecords(file, splitCsv(delimiter), line + count)
      .map((record) => (record.line > line && csvCells(record.bytes, delimiter)) || [])
      .filter((cells) => cells.length >= names.findLastIndex(Boolean) + 1);
  const format = formats[delimiter] ?? `CSV with "${delimiter}" between cells`;
  const reading = chooseTableLayout(initial, line > 1 ? `${format}, header on line ${line}` : format, names, firstRows);
  const columns = fieldColumns(reading, file.name, names);
  const pick = rowPicker(reading, names, columns);
  const isPadded = names.length > 1 && names.slice(1).every((name) => name.startsWith(' '));
  // DuckDB would take an empty line of a one-column file for a row.
  const isRegular = names.length > 1 && !isPadded && !reading.series && hasPlainTop(file, line, delimiter);
  if (line > 1) reading.context.log.debug(`${file.name}: the header is on line ${line}`);

  async function* records(): AsyncGenerator<SourceRecord[]> {
    for await (const batch of readRecords(file, splitCsv(delimiter))) yield batch.filter((it) => it.line > line);
  }
  const scan: Scan = {
    path: file.path,
    shape: JSON.stringify([delimiter, line, names, columns]),
    sql: (paths) => scanSql(reading, paths, { delimiter, line, names }, columns),
    async cleanedCopy() {
      const path = reading.scratch();
      await writeFile(path, cleanedLines({ delimiter, line, names }, records()));
      return path;
    },
  };
  return {
    size: file.size,
    firstLine: line + 1,
    isTable: true,
    layout: reading.layout,
    scan: isRegular ? scan : undefined,
    records,
    parse(bytes) {
      if (!isUtf8(bytes)) return notUtf8;
      const cells = csvCells(bytes, delimiter);
      if (!cells) return 'a quote is opened and never closed';
      return pick(isPadded ? cells.map((cell, at) => (at > 0 ? cell.replace(/^ /, '') : cell)) : cells);
    },
  };
}

/** DuckDB is told to skip the header and the lines above it. If they are irregular it skips rows too, with no error. */
function hasPlainTop({ head }: TextFile, headerLine: number, delimiter: string): boolean {
  const pieces = head.toString('latin1').split(/(\r\n?|\n)/, 2 * headerLine + 2);
  const ends = pieces.filter((_piece, at) => at % 2 === 1);
  const lines = pieces.filter((_piece, at) => at % 2 === 0).slice(0, headerLine);
  const isPlainCell = (cell: string): boolean => /^("[^"]*"|[^"]*)$/.test(cell);
  return (
    ends.length >= headerLine &&
    new Set(ends).size === 1 &&
    lines.every((line) => line.split(delimiter).every(isPlainCell) && isUtf8(Buffer.from(line, 'latin1')))
  );
}

export async function findCsvHeader(reading: Reading, file: TextFile): Promise<CsvHeader> {
  const declared =
    reading.options.delimiter ?? /^"?sep=([ -~\t])"?[\r\n]/i.exec(file.head.toString('latin1', 0, 8))?.[1];
  const candidates = declared ? [declared] : delimiters;
  let best: CsvHeader | undefined;
  // Nearly every file starts with its header, so the rows below are split only when that fails.
  for (const depth of reading.options.header === false ? [rowsSearched] : [1, rowsSearched]) {
    for (const delimiter of candidates) {
      const records = await firstRecords(file, delimiter, depth);
      const rows = records.map(({ line, bytes }) => ({ line, names: csvCells(bytes, delimiter) ?? [] }));
      const header = bestHeader(reading, rows);
      if (!header) continue;
      // It will be refused, and splitting so long a line in every other way takes seconds.
      if (depth === 1 && header.names.length > maxColumns) return { ...header, delimiter };
      const lead = best ? header.score - best.score || header.names.length - best.names.length : 1;
      if (lead > 0) best = { ...header, delimiter };
    }
    if (best && best.score > 1 && !reading.matcher.missingColumns(best.names)) break;
  }
  if (!best) throw new PipelineError(`${file.name}: no header row; the first row must name the columns`);
  return best;
}

async function firstRecords(file: TextFile, delimiter: string, count: number): Promise<SourceRecord[]> {
  const split = splitCsv(delimiter);
  const records = headRecords(file, split, count);
  if (records.length > 0) return records;
  for await (const batch of readRecords(file, split)) if (batch.length > 0) return batch.slice(0, count);
  return [];
}

/** The records with one kind of line end, and a row of empty cells in place of each that is ragged or broken. */
async function* cleanedLines(
  { delimiter, line, names }: Omit<CsvHeader, 'score'>,
  batches: AsyncIterable<SourceRecord[]>,
): AsyncGenerator<Buffer> {
  const [empty, lineEnd] = [Buffer.from(delimiter.repeat(names.length - 1)), Buffer.from('\n')];
  yield Buffer.from(`${empty}\n`.repeat(line));
  for await (const batch of batches) {
    const pieces: Buffer[] = [];
    for (const { bytes } of batch)
      pieces.push(cellCount(bytes, delimiter) === names.length && isUtf8(bytes) ? bytes : empty, lineEnd);
    yield Buffer.concat(pieces);
  }
}

function scanSql(
  reading: Reading,
  paths: string[],
  { delimiter, line, names }: Omit<CsvHeader, 'score'>,
  columns: (number | undefined)[],
): string {
  const used = [...new Set(columns.filter((column) => column !== undefined))];
  const cells = used.map((at) => `c${at}`).join(', ');
  const repeatsHeader = used.slice(0, 2).map((at) => `c${at} = ${literal(names[at] ?? '')}`);
  const needsReparse = [
    // Blank cells. The comparison spares nearly every row the trim, but only in a CASE: a plain AND works out both sides.
    `CASE WHEN coalesce(${cells}, '') < '!' THEN trim(concat(${cells})) = '' ELSE false END`,
    `list_contains([${literal(totalLabels)}], c0)`,
    ...(used.length > 1 ? [repeatsHeader.join(' AND ')] : []),
  ];
  const values = columns.map((at) => (at === undefined ? undefined : `c${at}`));
  return `SELECT file_index, ${needsReparse.join(' OR ')} AS _reparse, ${fieldList(reading.spec, values)}
    FROM read_csv(${pathList(paths)}, columns = {${names.map((_name, at) => `c${at}: 'VARCHAR'`).join(', ')}},
      delim = ${literal(delimiter)}, quote = '"', escape = '"', skip = ${line}, header = false, auto_detect = false,
      buffer_size = ${scanBufferBytes}, compression = 'none', hive_partitioning = false)`;
}
