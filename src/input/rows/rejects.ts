import type { Relation } from '../../engine/engine.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { maxRawBytes } from '../limits.ts';
import type { Reading, SourceRecord } from '../source.ts';
import { type Part, type Refuse, withRecords } from './part.ts';

export const rejectColumns = { source: 'string', line: 'long', raw: 'string', reason: 'string' } as const;

export type Reject = [source: string, line: number, raw: string, reason: string];

const batchSize = 2048;

/** Goes back to the files for the line and text of each flagged row, and counts the parts' rejects. */
export async function* findRejects(
  reading: Reading,
  parts: Part[],
  checked: Relation,
  refuse?: Refuse,
): AsyncGenerator<Reject[]> {
  const { context, spec, options } = reading;
  let batch: Reject[] = [];
  if (parts.some(({ staged, rows }) => staged > rows)) {
    const flagged = context.local.stream<[number, number, string]>(
      'SELECT _file, _row, _reason FROM {{checked}} WHERE _reason IS NOT NULL ORDER BY _file, _row',
      { checked },
    );
    const rawOf = rawTexts();
    for await (const { part, source, record, row } of withRecords(parts, flagged)) {
      const reason = row[2] || source.parse(record.bytes);
      if (typeof reason !== 'string') continue;
      if (part.rows === 0 && part.error === undefined) {
        const missing = source.missingColumns?.();
        const cause = missing
          ? `${part.name}: ${missing}`
          : `${part.name} line ${record.line}: ${reason}, and no other row is usable`;
        refuse?.(part, new PipelineError(cause));
      }
      if (context.strict) {
        const place = record.source === undefined ? `${part.name} line` : `${record.source} offset`;
        throw new PipelineError(`${place} ${record.line}: ${reason} (without --strict the row would go to rejects)`);
      }
      part.rejects++;
      batch.push([record.source ?? part.name, record.line, rawOf(part, record, row[1]), reason]);
      if (batch.length < batchSize) continue;
      yield batch;
      batch = [];
    }
  }

  const othersHaveRows = !options.tolerateBadFiles && parts.some(({ rows }) => rows > 0);
  for (const part of parts.filter(({ rows, rejects }) => rows + rejects === 0)) {
    if (part.error === undefined && !spec.allowEmpty) {
      // No bytes, or a header alone, may be a download that was cut short. An empty JSON list is whole.
      if (othersHaveRows && part.source?.size && !part.source.isTable) {
        reading.notes.push({ kind: 'warning', message: 'it lists no rows, and was skipped', sources: [part.name] });
      } else refuse?.(part, new PipelineError(`${part.name}: the file has no rows`));
    }
    if (part.error === undefined) continue;
    part.rejects = 1;
    batch.push([part.name, 1, '', part.error]);
  }
  yield batch;
}

/** Gives the text of a row: its record, or its own part of a wrapper, which is taken apart only once. */
function rawTexts(): (part: Part, record: SourceRecord, row: number) => string {
  let wrapper: { record: SourceRecord; first: number; texts?: string[] } | undefined;
  return ({ source, recordOfRow, firstRow }, record, row) => {
    const at = row - firstRow;
    if (recordOfRow && wrapper?.record !== record) {
      let first = at;
      while (first > 0 && recordOfRow[first - 1] === recordOfRow[at]) first--;
      wrapper = { record, first, texts: source?.unwrapped?.(record.bytes) };
    }
    const inner = wrapper?.record === record ? wrapper.texts?.[at - wrapper.first] : undefined;
    const bytes = inner === undefined ? record.bytes : Buffer.from(inner);
    return bytes.length > maxRawBytes ? `${bytes.toString('utf8', 0, maxRawBytes)}…` : bytes.toString();
  };
}
