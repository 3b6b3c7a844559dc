import { identifier } from '../../engine/sql.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { sampleRows } from '../columns/layout.ts';
import { fieldList, pathList } from '../rows/typing.ts';
import { noValues, type Reading, type Source, type SourceRecord } from '../source.ts';
import { chooseJsonLayout } from './json-layout.ts';
import { jsonRows } from './json-rows.ts';
import { fieldColumns } from './table.ts';

/** Lines are row numbers, and the raw text of a row is its JSON. */
export async function openParquet(initial: Reading, name: string, path: string, size: number): Promise<Source> {
  const { local } = initial.context;
  const from = (paths: string[]): string => `read_parquet(${pathList(paths)}, hive_partitioning = false)`;
  const damaged = (cause: unknown): PipelineError =>
    new PipelineError(`${name}: the Parquet file is damaged or cut short; copy it again`, undefined, { cause });
  const described = await local.native(`DESCRIBE FROM ${from([path])}`).catch((cause: unknown) => {
    throw damaged(cause);
  });
  const names = described.rows.map(([column]) => String(column));
  const types = described.rows.map(([, type]) => String(type));
  async function* records(limit?: number): AsyncGenerator<SourceRecord[]> {
    let line = 0;
    const sql = `SELECT to_json(_row)::VARCHAR FROM ${from([path])} AS _row ${limit ? `LIMIT ${limit}` : ''}`;
    for await (const batch of local.stream<[string]>(sql)) {
      yield batch.map(([json]) => ({ line: ++line, bytes: Buffer.from(json) }));
    }
  }
  const start: SourceRecord[] = [];
  try {
    for await (const batch of records(sampleRows)) start.push(...batch);
  } catch (cause) {
    throw damaged(cause);
  }
  // Its rows are never wrappers, whatever their keys.
  const reading = chooseJsonLayout(
    { ...initial, spec: { ...initial.spec, wrapper: undefined } },
    'Parquet',
    () => start,
  );
  const source = { size, firstLine: 1, isTable: false, layout: reading.layout, records };
  if (reading.series || reading.rowPath || reading.paths.some((it) => reading.layout.paths?.has(it))) {
    return {
      ...source,
      parse: (bytes) => jsonRows(reading, bytes),
      missingColumns: () => reading.matcher.missingColumns(reading.layout.columns),
    };
  }

  const missing = reading.matcher.missingColumns(names);
  if (missing) throw new PipelineError(`${name}: ${missing}`);
  const values = fieldColumns(reading, name, names).map((at) =>
    at === undefined ? undefined : `nullif(${asText(identifier(names[at] ?? ''), types[at] ?? '')}, '')`,
  );

  return {
    ...source,
    scan: {
      path,
      refusal: damaged,
      shape: JSON.stringify([names, types, values]),
      sql: (paths) => `SELECT file_index, false AS _reparse, ${fieldList(reading.spec, values)} FROM ${from(paths)}`,
    },
    parse: () => noValues,
  };
}

function asText(column: string, type: string): string {
  if (/^(STRUCT|MAP)|\]$/.test(type)) return `to_json(${column})::VARCHAR`;
  if (type === 'TIMESTAMP WITH TIME ZONE') return `make_timestamp(epoch_us(${column}))::VARCHAR || 'Z'`;
  return type === 'BLOB' ? `decode(${column})` : `${column}::VARCHAR`;
}
