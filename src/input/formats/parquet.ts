import { identifier } from '../../engine/sql.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { noValues, type Reading, type Source } from '../source.ts';
import { fieldColumns } from './header.ts';
import { fieldList, pathList } from './native.ts';

/** Lines are row numbers, and the raw text of a row is its JSON. */
export async function openParquet(reading: Reading, name: string, path: string, size: number): Promise<Source> {
  const { local } = reading.context;
  const from = (paths: string[]): string => `read_parquet(${pathList(paths)}, hive_partitioning = false)`;
  const damaged = (cause: unknown): PipelineError =>
    new PipelineError(`${name}: the Parquet file is damaged or cut short; copy it again`, undefined, { cause });
  const described = await local.native(`DESCRIBE FROM ${from([path])}`).catch((cause: unknown) => {
    throw damaged(cause);
  });
  const names = described.rows.map(([column]) => String(column));
  const types = described.rows.map(([, type]) => String(type));
  const values = fieldColumns(reading, name, names).map((at) =>
    at === undefined ? undefined : `nullif(${asText(identifier(names[at] ?? ''), types[at] ?? '')}, '')`,
  );

  return {
    name,
    size,
    firstLine: 1,
    isTable: false,
    scan: {
      path,
      refusal: damaged,
      shape: JSON.stringify([names, types]),
      sql: (paths) => `SELECT file_index, false AS _doubt, ${fieldList(reading.spec, values)} FROM ${from(paths)}`,
    },
    async *records() {
      let line = 0;
      for await (const batch of local.stream<[string]>(`SELECT to_json(_row)::VARCHAR FROM ${from([path])} AS _row`)) {
        yield batch.map(([json]) => ({ line: ++line, bytes: Buffer.from(json) }));
      }
    },
    parse: () => noValues,
  };
}

function asText(column: string, type: string): string {
  if (/^(STRUCT|MAP)|\]$/.test(type)) return `to_json(${column})::VARCHAR`;
  if (type === 'TIMESTAMP WITH TIME ZONE') return `make_timestamp(epoch_us(${column}))::VARCHAR || 'Z'`;
  return type === 'BLOB' ? `decode(${column})` : `${column}::VARCHAR`;
}
