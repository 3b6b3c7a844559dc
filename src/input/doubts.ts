import { attempt, type Part, type Refuse } from './part.ts';
import { notUtf8, type Reading, type Source } from './source.ts';

/** Past this many spellings of JSON keys, a scan that names them all is slower than JavaScript. */
const mostKeys = 200;

/**
 * Asks JavaScript about the records that DuckDB doubted. Returns the parts that must be staged again: with keys
 * that came late, in another encoding, or by JavaScript, because it finds rows where DuckDB found none.
 */
export async function settleDoubts(reading: Reading, staged: string, doubted: Part[], refuse: Refuse): Promise<Part[]> {
  const found = await reading.context.local.query<{ file: number; rows: number[] }>(
    `SELECT _file AS file, list(rowid ORDER BY rowid) AS "rows" FROM ${staged} WHERE _doubt GROUP BY _file`,
  );
  const rowsOf = new Map(found.map(({ file, rows }) => [file, rows]));
  const again: Part[] = [];
  for (const part of doubted) {
    const source = part.source!;
    await attempt(part, refuse, async () => {
      const { isMisread, isUndecoded } = await review(part, source, rowsOf.get(part.index) ?? []);
      const hasNewKeys = reading.keys.size > part.keysAtScan && reading.keys.size <= mostKeys;
      const decoded = isUndecoded ? await source.reopen?.() : undefined;
      if (decoded) part.source = decoded;
      else if (isMisread && !hasNewKeys) part.source = { ...source, scan: undefined };
      if (decoded || isMisread) again.push(part);
    });
    if (!part.source) again.push(part);
  }
  return again;
}

async function review(
  part: Part,
  source: Source,
  doubts: number[],
): Promise<{ isMisread: boolean; isUndecoded: boolean }> {
  let [isMisread, isUndecoded, count, next] = [false, false, 0, 0];
  for await (const batch of source.records()) {
    for (let record; (record = batch[(doubts[next] ?? Infinity) - part.firstRow - count]); next++) {
      const rows = source.parse(record.bytes);
      isUndecoded ||= rows === notUtf8;
      isMisread ||= typeof rows !== 'string' && rows.length > 0;
    }
    count += batch.length;
  }
  // Around broken lines the two readers may part ways, and rejects would then get the wrong text.
  return { isMisread: isMisread || count !== part.staged, isUndecoded };
}
