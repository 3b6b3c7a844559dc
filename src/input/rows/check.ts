// From opened files to typed rows, each with the reason why it is a reject, if it is one.
import type { Relation } from '../../engine/engine.ts';
import { literal } from '../../engine/sql.ts';
import { PipelineError } from '../../runtime/errors.ts';
import type { Reading } from '../source.ts';
import { type Ambiguity, resolveSpellings } from '../values/spellings.ts';
import { fillAssumed } from '../values/times.ts';
import { type Part, recordFinder, type Refuse } from './part.ts';
import { createStage, reparseFlagged } from './stage.ts';
import { reasonSql } from './typing.ts';

interface FileCounts {
  file: number;
  first_row: number;
  staged: number;
  invalid: number;
  to_reparse: number;
  nonstandard: number;
}

/**
 * Stages 3 to 5 of a read. The result has the fields, `_file`, `_row` and `_reason`: null for a good row, and empty
 * where the reason comes from parsing the record. `asFiles` is false for a batch of messages, where one value must not
 * settle the date order or decimal mark of another.
 */
export async function checkParts(reading: Reading, parts: Part[], refuse: Refuse, asFiles: boolean): Promise<Relation> {
  const { staged, hasNonstandard } = await stageRows(reading, parts, refuse);

  await fillAssumed(reading, staged, parts);
  const ambiguities = hasNonstandard ? await resolveSpellings(reading, staged, parts, asFiles) : [];
  for (const [part, ambiguity] of asFiles ? ambiguities : []) await reportAmbiguity(reading, part, ambiguity, refuse);

  // JSON has no header: only now is it known that no row had some key.
  const incomplete = parts.filter(({ source }) => source?.isMissingKeys?.() && source.missingColumns?.());
  for (const part of incomplete) refuse(part, new PipelineError(`${part.name}: ${part.source?.missingColumns?.()}`));
  const violations = await applyRules(reading, staged);

  if (hasNonstandard || incomplete.length + violations > 0) await updateCounts(reading, staged, parts);
  return reading.context.local.view(withReasons(staged, parts));
}

/** Puts every record in one table. A file that DuckDB's scan misread is staged again, in a way that suits it. */
async function stageRows(
  reading: Reading,
  parts: Part[],
  refuse: Refuse,
): Promise<{ staged: Relation; hasNonstandard: boolean }> {
  const stage = createStage(reading, refuse);
  for (let pending = parts; ;) {
    const staged = await stage.add(pending);
    const counts = await updateCounts(reading, staged, parts);
    const flaggedFiles = new Set(counts.filter((it) => it.to_reparse > 0).map(({ file }) => file));
    // A scan that gave no rows is checked too, in case the file has records that DuckDB skipped.
    const flagged = pending.filter(
      (it) => it.source && !it.recordOfRow && (flaggedFiles.has(it.index) || it.staged === 0),
    );
    pending = flagged.length > 0 ? await reparseFlagged(reading, staged, flagged, refuse) : [];
    if (pending.length === 0) return { staged, hasNonstandard: counts.some(({ nonstandard }) => nonstandard > 0) };
  }
}

/** Notes in `_problem` which rule of the spec a row breaks, so that no later read works it out again. Counts the rows. */
async function applyRules({ context, spec }: Reading, staged: Relation): Promise<number> {
  const reason = reasonSql(spec, context.now());
  const [updated] = await context.local.query<{ Count: number }>(
    'UPDATE {{staged}} SET _problem = {{reason}} WHERE _problem IS NULL AND ({{reason}}) IS NOT NULL',
    { staged, reason },
  );
  return updated!.Count;
}

/** A few values such as 01/02/2025 are rejects. If half of the rows have one, the file is refused until a flag decides. */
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

function withReasons(staged: Relation, parts: Part[]): string {
  const refused = parts.filter(({ source, error }) => source && error !== undefined);
  const fileErrors = refused.map(
    ({ index, error }) => `WHEN _file = ${index} AND _reparse IS NOT true THEN ${literal(error)}`,
  );
  const reason = fileErrors.length > 0 ? `CASE ${fileErrors.join(' ')} ELSE _problem END` : '_problem';
  return `SELECT *, rowid AS _row, ${reason} AS _reason FROM ${staged}`;
}

/** Sets each part's `firstRow`, `staged` and `rows` from the table. */
async function updateCounts({ context }: Reading, staged: Relation, parts: Part[]): Promise<FileCounts[]> {
  const counts = await context.local.query<FileCounts>(
    `SELECT _file AS file, min(_row) AS first_row, count(*) AS staged, count(_reason) AS invalid,
      count(nullif(_reparse, false)) AS to_reparse, count(_nonstandard) AS nonstandard
    FROM ({{checked}}) GROUP BY _file`,
    { checked: withReasons(staged, parts) },
  );
  for (const part of parts) Object.assign(part, { staged: 0, rows: 0 });
  for (const { file, first_row: firstRow, staged, invalid } of counts) {
    Object.assign(parts[file]!, { firstRow, staged, rows: staged - invalid });
  }
  return counts;
}
