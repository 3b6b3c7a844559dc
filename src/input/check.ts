import { literal } from '../engine/sql.ts';
import { PipelineError } from '../runtime/errors.ts';
import { settleDoubts } from './doubts.ts';
import { type Part, recordFinder, type Refuse } from './part.ts';
import type { Reading } from './source.ts';
import { type Ambiguity, mendSpellings } from './spellings.ts';
import { createStage } from './stage.ts';
import { fillAssumed } from './times.ts';
import { isTyped, oddColumn, reasonSql } from './typing.ts';

export type Tables = Record<'staged' | 'rows' | 'rejects', string>;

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
  { staged }: Tables,
  parts: Part[],
  refuse: Refuse,
  asFiles: boolean,
): Promise<string> {
  const stage = createStage(reading, staged, refuse);
  let tallies: Tally[];
  let pending = parts;
  do {
    await stage.add(pending);
    tallies = await tally(reading, staged, parts);
    const withDoubts = new Set(tallies.filter(({ doubts }) => doubts > 0).map(({ file }) => file));
    // A scan that gave nothing is doubted as a whole.
    const doubted = pending.filter(
      (it) => it.source && !it.recordOfRow && (withDoubts.has(it.index) || it.staged === 0),
    );
    pending = doubted.length > 0 ? await settleDoubts(reading, staged, doubted, refuse) : [];
  } while (pending.length > 0);

  await fillAssumed(reading, staged, parts);
  const odd = [...reading.spec.fields.keys()].filter((index) => tallies.some((it) => it.odd_fields.includes(index)));
  const ambiguities = odd.length > 0 ? await mendSpellings(reading, staged, parts, odd, asFiles) : [];
  for (const [part, ambiguity] of asFiles ? ambiguities : []) await reportAmbiguity(reading, part, ambiguity, refuse);

  // JSON has no header: only now is it known that no row had some key.
  const lacking = parts.filter(({ source }) => source?.lacksKeys?.() && source.lack?.());
  for (const part of lacking) refuse(part, new PipelineError(`${part.name}: ${part.source?.lack?.()}`));

  const broken = await applyRules(reading, staged);
  if (odd.length + lacking.length + broken > 0) await tally(reading, staged, parts);
  return checkedSql(staged, parts);
}

/** Notes in `_problem` which rule of the spec a row breaks, so that no later read works it out again. Counts the rows. */
async function applyRules({ context, spec }: Reading, staged: string): Promise<number> {
  const reason = reasonSql(spec, context.now());
  const [updated] = await context.local.query<{ Count: number }>(
    `UPDATE ${staged} SET _problem = ${reason} WHERE _problem IS NULL AND (${reason}) IS NOT NULL`,
  );
  return updated!.Count;
}

/** A few ambiguous values are bad values like any other. When they are the rule, the file needs its flag. */
async function reportAmbiguity(
  { context }: Reading,
  part: Part,
  { row, problem, count }: Ambiguity,
  refuse: Refuse,
): Promise<void> {
  const finder = recordFinder(part, part.source!);
  const { line } = await finder.find(row).finally(finder.close);
  const message = `${part.name} line ${line}: ${problem}`;
  if (2 * count >= part.staged || context.strict) refuse(part, new PipelineError(message));
  else context.log.warn(`${message}. ${count === 1 ? 'It counts' : `${count} such values count`} as invalid.`);
}

function checkedSql(staged: string, parts: Part[]): string {
  const refused = parts.filter(({ source, error }) => source && error !== undefined);
  const verdicts = refused.map(
    ({ index, error }) => `WHEN _file = ${index} AND _doubt IS NOT true THEN ${literal(error)}`,
  );
  const reason = verdicts.length > 0 ? `CASE ${verdicts.join(' ')} ELSE _problem END` : '_problem';
  return `SELECT *, rowid AS _row, ${reason} AS _reason FROM ${staged}`;
}

async function tally(reading: Reading, table: string, parts: Part[]): Promise<Tally[]> {
  const { context, spec } = reading;
  const odd = spec.fields.flatMap((field, index) =>
    isTyped(field) ? `CASE WHEN count(${oddColumn(index)}) > 0 THEN ${index} END` : [],
  );
  const tallies = await context.local.query<Tally>(
    `SELECT _file AS file, min(_row) AS first_row, count(*) AS staged, count(_reason) AS flagged,
      count(nullif(_doubt, false)) AS doubts, [${odd.join(', ')}] AS odd_fields
    FROM (${checkedSql(table, parts)}) GROUP BY _file`,
  );
  for (const part of parts) Object.assign(part, { staged: 0, rows: 0 });
  for (const { file, first_row: firstRow, staged, flagged } of tallies) {
    Object.assign(parts[file]!, { firstRow, staged, rows: staged - flagged });
  }
  return tallies;
}
