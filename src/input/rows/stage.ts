// Gets every record into the staged table: by DuckDB's scan where it can, and else through JavaScript.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { Relation } from '../../engine/engine.ts';
import { literal } from '../../engine/sql.ts';
import { messageOf } from '../../runtime/errors.ts';
import { smallFileBytes } from '../limits.ts';
import { notUtf8, type Reading, type Scan, type Source } from '../source.ts';
import { type Part, type Refuse, tryOrRefuse } from './part.ts';
import { fieldList, pathList, stagedSql } from './typing.ts';

export interface Stage {
  /** Puts these parts' rows in the table, in place of any that they had there, and returns the table. */
  add(parts: Part[]): Promise<Relation>;
}

/** The table of typed rows. DuckDB scans the files that it can, and JavaScript parses the rest. */
export function createStage(reading: Reading, refuse: Refuse): Stage {
  const { context, spec, options } = reading;
  let staged: Relation | undefined;

  // `rowid` must follow the files' order, so no join may go in here. DuckDB makes one of any `IN` with five items.
  async function insert(raw: string): Promise<void> {
    const sql = stagedSql(spec, options, raw);
    if (staged) await context.local.query(`INSERT INTO {{staged}} ${sql}`, { staged });
    else staged = (await context.local.materialize(sql)).relation;
  }

  /** Scans files of one shape together, and returns the parts that are left for JavaScript. */
  async function scan(group: Part[]): Promise<Part[]> {
    const scans = group.map((part) => part.source?.scan as Scan);
    const file =
      group.length === 1 ? `${group[0]?.index}` : `[${group.map(({ index }) => index)}][file_index::BIGINT + 1]`;
    for (const part of group) part.keysAtScan = reading.keys.size;
    try {
      const raw = `SELECT ${file} AS _file, * FROM (${scans[0]?.sql(scans.map(({ path }) => path))})`;
      // Each file would get blocks of its own in the table. Sorting, in the order they have, packs small ones together.
      const areManyAndSmall = group.length > 8 && group.every(({ source }) => source!.size < smallFileBytes);
      await insert(areManyAndSmall ? `${raw} ORDER BY row_number() OVER ()` : raw);
      return [];
    } catch (error) {
      if (!/^(Invalid|Conversion|IO|Not implemented)/.test(messageOf(error)) || /No space/.test(messageOf(error)))
        throw error;
      context.log.debug(`DuckDB could not scan ${group[0]?.name}: ${messageOf(error).split('\n', 1)[0]}`);
      const left: Part[] = [];
      for (const part of group) left.push(...(await retry(part, group.length > 1, error)));
      return left;
    }
  }

  /** After a failed scan: alone, if the fault may have been another file's, and then from a cleaned copy. */
  async function retry(part: Part, wasInGroup: boolean, error: unknown): Promise<Part[]> {
    const source = part.source!;
    const { cleanedCopy, refusal, ...rest } = source.scan!;
    if (!refusal && source.size <= smallFileBytes) return [part];
    if (wasInGroup) return scan([part]);
    if (!refusal && !cleanedCopy) return [part];
    await tryOrRefuse(part, refuse, async () => {
      if (!cleanedCopy) throw refusal?.(error);
      part.source = { ...source, scan: { ...rest, path: await cleanedCopy() } };
    });
    return part.source ? scan([part]) : [];
  }

  return {
    async add(parts) {
      const files = parts.map(({ index }) => index);
      if (staged) await context.local.query('DELETE FROM {{staged}} WHERE _file IN ($files)', { staged, files });
      const toParse = parts.filter(({ source }) => source && !source.scan);
      for (const group of groupByShape(parts)) toParse.push(...(await scan(group)));
      if (toParse.length > 0 || !staged) await insert(await parseFiles(reading, toParse, refuse));
      return staged!;
    },
  };
}

/** The parts that DuckDB can scan, in groups that one query can read. */
function groupByShape(parts: Part[]): Part[][] {
  const groups = new Map<string, Part[]>();
  for (const part of parts) {
    const shape = part.source?.scan?.shape;
    if (shape === undefined) continue;
    const group = groups.get(shape) ?? [];
    group.push(part);
    groups.set(shape, group);
  }
  return [...groups.values()];
}

// The slow path into the staged table: JavaScript parses the files that DuckDB cannot scan.

/** Writes the parts' cells to a scratch file of NDJSON, and gives the query that reads it. */
async function parseFiles(reading: Reading, parts: Part[], refuse: Refuse): Promise<string> {
  const path = reading.scratch();
  const descriptor = openSync(path, 'w');
  let maxLineLength = 0;
  try {
    for (const part of parts) {
      await tryOrRefuse(part, refuse, async () => {
        for await (const lines of cellLines(reading, part)) {
          for (const line of lines) maxLineLength = Math.max(maxLineLength, line.length);
          writeFileSync(descriptor, lines.join(''));
        }
      });
    }
  } finally {
    closeSync(descriptor);
  }
  const cells = reading.spec.fields.map((_field, index) => `cells[${index + 2}]`);
  const failed = parts.filter(({ source }) => !source).map(({ index }) => index);
  return `SELECT cells[1]::INT AS _file, len(cells) = 1 AS _reparse, ${fieldList(reading.spec, cells)}
    FROM read_json(${pathList([path])}, columns = {cells: 'VARCHAR[]'}, records = false, format = 'nd',
      maximum_object_size = ${Math.max(3 * maxLineLength, 1 << 24)}, hive_partitioning = false)
    ${failed.length > 0 ? `WHERE NOT list_contains([${literal(failed)}], cells[1]::INT)` : ''}`;
}

/** A JSON array for each row: the part, then the cells. A record that has no row to give has no cells. */
async function* cellLines({ context }: Reading, part: Part): AsyncGenerator<string[]> {
  const source = (await part.source?.reopen?.()) ?? part.source;
  if (!source) return;
  const recordOfRow: number[] = [];
  part.source = source;
  part.recordOfRow = recordOfRow;
  let [position, bytesRead] = [0, 0];
  for await (const batch of source.records()) {
    const lines: string[] = [];
    for (const { bytes } of batch) {
      const rows = source.parse(bytes);
      for (const cells of typeof rows === 'string' ? [[]] : rows) {
        lines.push(`${wellFormed(JSON.stringify([part.index, ...cells]))}\n`);
        recordOfRow.push(position);
      }
      position++;
      bytesRead += bytes.length;
    }
    if (source.size > smallFileBytes) context.log.progress(`reading ${part.name}`, bytesRead, source.size);
    yield lines;
  }
  if (source.size > smallFileBytes) context.log.progress(`reading ${part.name}`, 1, 1);
}

/** Half of an emoji, left by a crawler that cut a text short, becomes the replacement character. */
function wellFormed(json: string): string {
  return json.includes('\\ud')
    ? json.replace(/\\(?:(ud[89a-f]..)|.)/g, (escape, half) => (half ? '\ufffd' : escape))
    : json;
}

/** Past this many spellings of JSON keys, a scan that names them all is slower than JavaScript. */
const maxKeys = 200;

/**
 * Parses in JavaScript the records that DuckDB's scan flagged with `_reparse`. Returns the parts that must be staged
 * again: with JSON keys that came late, in another encoding, or by JavaScript, which finds rows where DuckDB found none.
 */
export async function reparseFlagged(
  reading: Reading,
  staged: Relation,
  parts: Part[],
  refuse: Refuse,
): Promise<Part[]> {
  const found = await reading.context.local.query<{ file: number; rows: number[] }>(
    'SELECT _file AS file, list(rowid ORDER BY rowid) AS "rows" FROM {{staged}} WHERE _reparse GROUP BY _file',
    { staged },
  );
  const rowsOf = new Map(found.map(({ file, rows }) => [file, rows]));
  const toRestage: Part[] = [];
  for (const part of parts) {
    const source = part.source!;
    await tryOrRefuse(part, refuse, async () => {
      const { isMisread, hasInvalidUtf8 } = await compareWithScan(part, source, rowsOf.get(part.index) ?? []);
      const hasNewKeys = reading.keys.size > part.keysAtScan && reading.keys.size <= maxKeys;
      const decoded = hasInvalidUtf8 ? await source.reopen?.() : undefined;
      if (decoded) part.source = decoded;
      else if (isMisread && !hasNewKeys) part.source = { ...source, scan: undefined };
      if (decoded || isMisread) toRestage.push(part);
    });
    // The file was refused, and staging it again removes its rows.
    if (!part.source) toRestage.push(part);
  }
  return toRestage;
}

async function compareWithScan(
  part: Part,
  source: Source,
  flaggedRows: number[],
): Promise<{ isMisread: boolean; hasInvalidUtf8: boolean }> {
  let [isMisread, hasInvalidUtf8, recordCount, next] = [false, false, 0, 0];
  for await (const batch of source.records()) {
    for (; next < flaggedRows.length; next++) {
      const record = batch[flaggedRows[next]! - part.firstRow - recordCount];
      if (!record) break;
      const rows = source.parse(record.bytes);
      hasInvalidUtf8 ||= rows === notUtf8;
      isMisread ||= typeof rows !== 'string' && rows.length > 0;
    }
    recordCount += batch.length;
  }
  // The two readers may split broken lines differently, and a reject would then get the text of another record.
  return { isMisread: isMisread || recordCount !== part.staged, hasInvalidUtf8 };
}
