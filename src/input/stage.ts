import { closeSync, openSync, writeFileSync } from 'node:fs';
import { literal, renderSql } from '../engine/sql.ts';
import { messageOf } from '../runtime/errors.ts';
import { fieldList, pathList } from './formats/native.ts';
import { attempt, type Part, type Refuse } from './part.ts';
import type { Reading, Scan } from './source.ts';
import { typedSql } from './typing.ts';

/** When a scan of several files fails, those below this size are not worth a second try by DuckDB. */
const smallFile = 256 * 1024;

export interface Stage {
  /** Puts these parts' rows in the table, in place of any that they had there. */
  add(parts: Part[]): Promise<void>;
}

/** The table of typed rows. DuckDB scans the files that it can, and JavaScript reads the rest. */
export function createStage(reading: Reading, table: string, refuse: Refuse): Stage {
  const { context, spec, options } = reading;
  let exists = false;

  // `rowid` must follow the files' order, so no join may go in here. DuckDB makes one of any `IN` with five items.
  async function insert(raw: string): Promise<void> {
    const sql = `SELECT *, CASE WHEN _doubt THEN '' END AS _problem FROM (${typedSql(spec, options, raw)})`;
    if (exists) await context.local.native(`INSERT INTO ${table} ${renderSql('duckdb', sql)}`);
    else await context.local.materialize(table, sql);
    exists = true;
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
      const isCrumbs = group.length > 8 && group.every(({ source }) => source!.size < smallFile);
      await insert(isCrumbs ? `${raw} ORDER BY row_number() OVER ()` : raw);
      return [];
    } catch (error) {
      if (!/^(Invalid|Conversion|IO|Not implemented)/.test(messageOf(error)) || /No space/.test(messageOf(error)))
        throw error;
      context.log.debug(`DuckDB could not scan ${group[0]?.name}: ${messageOf(error).split('\n', 1)[0]}`);
      const left: Part[] = [];
      for (const part of group) left.push(...(await tryAgain(part, group.length > 1, error)));
      return left;
    }
  }

  /** After a failed scan: alone if the fault may have been another file's, and then from an even copy. */
  async function tryAgain(part: Part, hadCompany: boolean, error: unknown): Promise<Part[]> {
    const source = part.source!;
    const { evenCopy, refusal, ...rest } = source.scan!;
    if (!refusal && source.size <= smallFile) return [part];
    if (hadCompany) return scan([part]);
    if (!refusal && !evenCopy) return [part];
    await attempt(part, refuse, async () => {
      if (!evenCopy) throw refusal?.(error);
      part.source = { ...source, scan: { ...rest, path: await evenCopy() } };
    });
    return part.source ? scan([part]) : [];
  }

  return {
    async add(parts) {
      if (exists)
        await context.local.native(`DELETE FROM ${table} WHERE _file IN (${parts.map(({ index }) => index)})`);
      const groups = new Map<string, Part[]>();
      const byHand = parts.filter(({ source }) => source && !source.scan);
      for (const part of parts) {
        const shape = part.source?.scan?.shape;
        if (shape !== undefined && !groups.get(shape)?.push(part)) groups.set(shape, [part]);
      }
      for (const group of groups.values()) byHand.push(...(await scan(group)));
      if (byHand.length > 0 || !exists) await insert(await parseAll(reading, byHand, refuse));
    },
  };
}

/** Writes the parts' cells to a regular file, and gives the query that reads it. */
async function parseAll(reading: Reading, parts: Part[], refuse: Refuse): Promise<string> {
  const path = reading.scratch();
  const descriptor = openSync(path, 'w');
  let longest = 0;
  try {
    for (const part of parts) {
      await attempt(part, refuse, async () => {
        for await (const lines of cellLines(reading, part)) {
          for (const line of lines) longest = Math.max(longest, line.length);
          writeFileSync(descriptor, lines.join(''));
        }
      });
    }
  } finally {
    closeSync(descriptor);
  }
  const cells = reading.spec.fields.map((_field, index) => `cells[${index + 2}]`);
  const failed = parts.filter(({ source }) => !source).map(({ index }) => index);
  return `SELECT cells[1]::INT AS _file, len(cells) = 1 AS _doubt, ${fieldList(reading.spec, cells)}
    FROM read_json(${pathList([path])}, columns = {cells: 'VARCHAR[]'}, records = false, format = 'nd',
      maximum_object_size = ${Math.max(3 * longest, 1 << 24)}, hive_partitioning = false)
    ${failed.length > 0 ? `WHERE NOT list_contains([${literal(failed)}], cells[1]::INT)` : ''}`;
}

/** A JSON array for each row: the part, then the cells. A record that has no row to give has no cells. */
async function* cellLines({ context }: Reading, part: Part): AsyncGenerator<string[]> {
  const source = (await part.source?.reopen?.()) ?? part.source;
  if (!source) return;
  const recordOfRow: number[] = [];
  Object.assign(part, { source, recordOfRow });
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
    if (source.size > smallFile) context.log.progress(`reading ${part.name}`, bytesRead, source.size);
    yield lines;
  }
  if (source.size > smallFile) context.log.progress(`reading ${part.name}`, 1, 1);
}

/** Half of an emoji, left by a crawler that cut a text short, becomes the replacement character. */
function wellFormed(json: string): string {
  return json.includes('\\ud')
    ? json.replace(/\\(?:(ud[89a-f]..)|.)/g, (escape, half) => (half ? '\ufffd' : escape))
    : json;
}
