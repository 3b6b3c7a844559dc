import { literal } from '../engine/sql.ts';
import { PipelineError } from '../runtime/errors.ts';
import { attempt, isCountedAlike, type Part, recordFinder, type Refuse, withRecords } from './part.ts';
import { notUtf8, type Reading } from './source.ts';
import { learnSpellings, mendedSql } from './spellings.ts';
import { createStage } from './stage.ts';
import { isTyped, oddColumn, reasonSql } from './typing.ts';

/** Past this many spellings of JSON keys, a scan that names them all is slower than JavaScript. */
const mostKeys = 200;

export type Tables = Record<'staged' | 'spellings' | 'meanings' | 'rows' | 'rejects', string>;

interface Tally {
  file: number;
  first_row: number;
  staged: number;
  flagged: number;
  doubts: number;
  odd_fields: (number | null)[];
}

/**
 * Stages and types the parts, and counts their rows. Returns the query of every staged row, with `_file`, `_row`
 * and `_reason`: null for a good row, and empty where only the record itself can tell.
 */
export async function checkParts(
  reading: Reading,
  tables: Tables,
  parts: Part[],
  refuse: Refuse,
  asFiles: boolean,
): Promise<string> {
  const stage = createStage(reading, tables.staged, refuse);
  const checkedSql = (mended: number[]): string => {
    const refused = parts.filter(({ source, error }) => source && error !== undefined);
    const verdicts = refused.map(({ index, error }) => `WHEN _file = ${index} AND NOT _doubt THEN ${literal(error)}`);
    const reason =
      verdicts.length > 0 ? `CASE ${verdicts.join(' ')} ELSE ${reasonSql(reading.spec)} END` : reasonSql(reading.spec);
    return `SELECT *, ${reason} AS _reason FROM (${mendedSql(reading, tables, mended)})`;
  };

  let tallies: Tally[];
  let pending = parts;
  do {
    await stage.add(pending);
    tallies = await tally(reading, parts, checkedSql([]));
    const doubted = tallies.filter(({ doubts }) => doubts > 0).map(({ file }) => parts[file]!);
    pending = await settleDoubts(
      reading,
      tables,
      parts,
      doubted.filter((part) => pending.includes(part)),
      refuse,
    );
  } while (pending.length > 0);

  const odd = [...new Set(tallies.flatMap((it) => it.odd_fields))]
    .filter((index) => index !== null)
    .sort((a, b) => a - b);
  const ambiguities = odd.length > 0 ? await learnSpellings(reading, tables, parts, odd, asFiles) : [];
  for (const [part, { row, problem }] of ambiguities) {
    const finder = recordFinder(part, part.source!);
    const { line } = await finder.find(row).finally(finder.close);
    refuse(part, new PipelineError(`${part.name} line ${line}: ${problem}`));
  }
  // JSON has no header: only now is it known that no row had some key.
  const lacking = reading.matcher.lack([...reading.keys]) ? parts.filter((part) => part.source?.lack?.()) : [];
  for (const part of lacking) refuse(part, new PipelineError(`${part.name}: ${part.source?.lack?.()}`));

  if (odd.length + lacking.length > 0) await tally(reading, parts, checkedSql(odd));
  return checkedSql(odd);
}

async function tally({ context, spec }: Reading, parts: Part[], checked: string): Promise<Tally[]> {
  const odd = spec.fields.flatMap((field, index) =>
    isTyped(field) ? `CASE WHEN count(${oddColumn(index)}) > 0 THEN ${index} END` : [],
  );
  const tallies = await context.local.query<Tally>(
    `SELECT _file AS file, min(_row) AS first_row, count(*) AS staged, count(_reason) AS flagged,
      count(nullif(_doubt, false)) AS doubts, [${odd.join(', ')}] AS odd_fields
    FROM (${checked}) GROUP BY _file`,
  );
  for (const part of parts) Object.assign(part, { staged: 0, rows: 0 });
  for (const { file, first_row: firstRow, staged, flagged } of tallies) {
    Object.assign(parts[file]!, { firstRow, staged, rows: staged - flagged });
  }
  return tallies;
}

/** Asks JavaScript about the records that DuckDB doubted. Returns the parts in which it missed rows. */
async function settleDoubts(
  reading: Reading,
  tables: Tables,
  parts: Part[],
  doubted: Part[],
  refuse: Refuse,
): Promise<Part[]> {
  const misread = new Set<Part>();
  const scanned: Part[] = [];
  for (const part of doubted.filter(({ recordOfRow }) => !recordOfRow)) {
    await attempt(part, refuse, async () => void ((await isCountedAlike(part, part.source!)) && scanned.push(part)));
    if (!scanned.includes(part)) misread.add(part);
  }
  if (scanned.length + misread.size === 0) return [];

  const notDecoded = new Set<Part>();
  const doubts = reading.context.local.stream<[number, number]>(
    `SELECT _file, rowid FROM ${tables.staged} WHERE _doubt AND _file IN ($files) ORDER BY ALL`,
    { files: scanned.map(({ index }) => index) },
  );
  for await (const { part, source, record } of withRecords(parts, doubts)) {
    const rows = source.parse(record.bytes);
    if (rows === notUtf8) notDecoded.add(part);
    else if (typeof rows !== 'string' && rows.length > 0) misread.add(part);
  }

  for (const part of misread) {
    const hasNewKeys = reading.keys.size > part.keysAtScan && reading.keys.size <= mostKeys;
    if (part.source && !hasNewKeys) part.source = { ...part.source, scan: undefined };
  }
  for (const part of notDecoded) {
    await attempt(part, refuse, async () => {
      const decoded = await part.source?.reopen?.();
      if (decoded) misread.add(Object.assign(part, { source: decoded }));
    });
    if (!part.source) misread.add(part);
  }
  return [...misread];
}
