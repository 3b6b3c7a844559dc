import { writeFile } from 'node:fs/promises';
import type { Context } from '../engine/context.ts';
import { jsonObjects, jsonRows, unwrappedRows } from './formats/json-rows.ts';
import { jsonScan, learnKeys } from './formats/json-scan.ts';
import { carriageReturn, lineFeed, space } from './formats/records.ts';
import { createReading, goodRowsFilter, runReading } from './reading.ts';
import { checkParts } from './rows/check.ts';
import { createPart } from './rows/part.ts';
import { findRejects, type Reject, rejectColumns } from './rows/rejects.ts';
import { fieldsSql } from './rows/typing.ts';
import type { Reading, Source, SourceRecord } from './source.ts';
import type { Input, InputMessage, InputOptions, InputSpec } from './spec.ts';

/**
 * A batch of JSON messages, typed as files are. Each message is judged alone, so that its fate does not depend on
 * its batch; a malformed or ambiguous one is a reject.
 */
export async function readMessages(
  context: Context,
  messages: InputMessage[],
  spec: InputSpec,
  options: InputOptions = {},
): Promise<Input> {
  return runReading(createReading(context, spec, options), async (reading) => {
    const { local } = reading.context;
    const part = createPart(0, 'messages', await openMessages(reading, messages));
    const checked = await checkParts(reading, [part], rethrow, false);

    const rejected: Reject[] = [];
    for await (const batch of findRejects(reading, [part], checked)) rejected.push(...batch);
    const rejects = await local.load(rejectColumns, [rejected]);

    const origins = Array.from({ length: part.staged }, (_row, at) => messages[part.recordOfRow?.[at] ?? at]!);
    const offsets = await local.load({ _row: 'long', _source: 'string', _line: 'long' }, [
      origins.map(({ source, line }, at) => [part.firstRow + at, source, line]),
    ]);
    const { relation: rows } = await local.materialize(
      `SELECT _source, _line, ${fieldsSql(spec)} FROM {{checked}} JOIN {{offsets}} USING (_row)
      ${goodRowsFilter([part])} ORDER BY _row`,
      { checked, offsets },
    );

    const files = new Map<string, Input['files'][number]>();
    for (const { source } of messages) if (!files.has(source)) files.set(source, { source, rows: 0, rejects: 0 });
    for (const [source] of rejected) files.get(source)!.rejects++;
    const counts = await local.query<{ source: string; count: number }>(
      'SELECT _source AS source, count(*) AS count FROM {{rows}} GROUP BY _source',
      { rows },
    );
    for (const { source, count } of counts) files.get(source)!.rows = count;
    return { rows, rejects, files: [...files.values()], layouts: [] };
  });
}

function rethrow(_part: unknown, error: Error): never {
  throw error;
}

async function openMessages(reading: Reading, messages: InputMessage[]): Promise<Source> {
  const records = messages.map(({ source, line, value }): SourceRecord => {
    return { source, line, bytes: value ? Buffer.from(value.buffer, value.byteOffset, value.length) : Buffer.alloc(0) };
  });
  const source: Source = {
    size: 0,
    firstLine: 0,
    isTable: false,
    records: () => [records],
    parse(bytes) {
      if (bytes.length === 0) return 'the message is empty';
      if (!isRegistryFramed(bytes)) return jsonRows(reading, bytes);
      return `Avro or Protobuf with Schema Registry id ${bytes.readUInt32BE(1)}; only JSON is read`;
    },
    unwrapped: (bytes) => unwrappedRows(reading, bytes),
  };
  const [first] = records;
  const objects = first && jsonObjects(reading, first.bytes);
  if (!objects || reading.paths.length > 0 || (typeof objects === 'object' && objects.isWrapped)) return source;

  const keys = Object.keys((typeof objects === 'object' && objects.rows[0]) || {});
  const sample = records.slice(0, 10).map(({ bytes }) => bytes.toString('utf8', 0, 8192));
  learnKeys(reading, sample.join(), keys);
  const path = reading.scratch();
  await writeFile(path, asLines(records));
  return { ...source, scan: jsonScan(reading, path, 'nd', keys) };
}

/** A zero byte and a schema's id. The consumer has already taken this header off JSON. */
const isRegistryFramed = (bytes: Buffer): boolean => bytes.length > 5 && bytes[0] === 0;

/** Exactly one line for each message: DuckDB would skip a blank one. */
function asLines(records: SourceRecord[]): Buffer {
  const placeholder = Buffer.from('null');
  const values = records.map(({ bytes }) => (!isRegistryFramed(bytes) && bytes.includes(0x7b) ? bytes : placeholder));
  const gap = Buffer.from(' ');
  const lines = Buffer.concat(values.flatMap((bytes) => [bytes, gap]));
  for (const mark of [lineFeed, carriageReturn]) {
    for (let at = lines.indexOf(mark); at >= 0; at = lines.indexOf(mark, at)) lines[at] = space;
  }
  let end = 0;
  for (const { length } of values) {
    lines[end + length] = lineFeed;
    end += length + 1;
  }
  return lines;
}
