import type { Relation } from '../engine/engine.ts';
import { type Part, type Refuse, tryOrRefuse } from './part.ts';
import { notUtf8, type Reading, type Source } from './source.ts';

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
