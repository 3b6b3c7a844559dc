// The slow path into the staged table: JavaScript parses the files that DuckDB cannot scan.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { literal } from '../engine/sql.ts';
import { fieldList, pathList } from './formats/native.ts';
import { smallFileBytes } from './limits.ts';
import { type Part, type Refuse, tryOrRefuse } from './part.ts';
import type { Reading } from './source.ts';

/** Writes the parts' cells to a scratch file of NDJSON, and gives the query that reads it. */
export async function parseFiles(reading: Reading, parts: Part[], refuse: Refuse): Promise<string> {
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
