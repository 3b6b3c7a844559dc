import { readFile } from 'node:fs/promises';
import type { SchemaElement } from 'hyparquet-writer';
import type { Action } from './actions.ts';
import { logFolder, logKey } from './log.ts';
import { arrayOf, type Columns, type DataType, mapOf, structOf } from './schema.ts';
import type { Store, StoredObject } from './store.ts';

const textMap = mapOf('string', 'string');

const checkpointColumns: Columns = {
  txn: structOf({ appId: 'string', version: 'long', lastUpdated: 'long' }),
  add: structOf({
    path: 'string',
    partitionValues: textMap,
    size: 'long',
    modificationTime: 'long',
    dataChange: 'boolean',
    stats: 'string',
  }),
  remove: structOf({ path: 'string', deletionTimestamp: 'long', dataChange: 'boolean' }),
  metaData: structOf({
    id: 'string',
    name: 'string',
    description: 'string',
    format: structOf({ provider: 'string', options: textMap }),
    schemaString: 'string',
    partitionColumns: arrayOf('string'),
    configuration: textMap,
    createdTime: 'long',
  }),
  protocol: structOf({ minReaderVersion: 'integer', minWriterVersion: 'integer' }),
};

const hintKey = (tablePath: string): string => `${logFolder(tablePath)}/_last_checkpoint`;

/** Where to start listing the log. It is only a hint, so a damaged one counts as none. */
export async function readCheckpointHint(store: Store, tablePath: string): Promise<number> {
  const hint = await store.read(hintKey(tablePath));
  return Number(/"version"\s*:\s*(\d+)/.exec(hint?.toString() ?? '')?.[1] ?? 0);
}

export async function readCheckpoint(store: Store, parts: StoredObject[]): Promise<Action[]> {
  const { parquetReadObjects } = await import('hyparquet');
  const actions: Action[][] = [];
  for (const path of await store.localPaths(parts)) {
    const file = new Uint8Array(await readFile(path)).buffer;
    actions.push((await parquetReadObjects({ file })).map((row) => convertLongs(row) as Action));
  }
  return actions.flat();
}

export async function writeCheckpoint(
  store: Store,
  tablePath: string,
  version: number,
  state: Action[],
): Promise<void> {
  await store.create(logKey(tablePath, version, '.checkpoint.parquet'), await encode(state));
  await store.replace(hintKey(tablePath), JSON.stringify({ version, size: state.length }));
}

export async function rewriteCheckpoint(store: Store, key: string, state: Action[]): Promise<void> {
  await store.replace(key, await encode(state));
}

async function encode(state: Action[]): Promise<Uint8Array> {
  const { parquetWriteBuffer } = await import('hyparquet-writer');
  const columns = Object.entries(checkpointColumns);
  const file = parquetWriteBuffer({
    schema: [
      { name: 'root', num_children: columns.length },
      ...columns.flatMap(([name, type]) => elements(name, type)),
    ],
    columnData: columns.map(([name, type]) => ({
      name,
      data: state.map((action) => toParquet(action[name as keyof Action], type)),
    })),
    statistics: false,
    rowGroupSize: 100_000,
  });
  return new Uint8Array(file);
}

/** Turns the bigints of an action's structs into numbers, in place. */
function convertLongs(row: Record<string, unknown>): unknown {
  for (const action of Object.values(row) as (Record<string, unknown> | undefined)[]) {
    for (const field in action) if (typeof action[field] === 'bigint') action[field] = Number(action[field]);
  }
  return row;
}

function toParquet(value: unknown, type: DataType): unknown {
  if (value === undefined || value === null) return null;
  if (type === 'long') return BigInt(value as number);
  if (typeof type === 'string' || type.type !== 'struct') return value;
  const struct = value as Record<string, unknown>;
  return Object.fromEntries(type.fields.map((field) => [field.name, toParquet(struct[field.name], field.type)]));
}

/** A column in Parquet's flattened schema. Other readers need real MAP and LIST groups. */
function elements(name: string, type: DataType): SchemaElement[] {
  const optional = { name, repetition_type: 'OPTIONAL' } as const;
  if (type === 'string') return [{ ...optional, type: 'BYTE_ARRAY', converted_type: 'UTF8' }];
  if (typeof type === 'string') {
    return [{ ...optional, type: type === 'boolean' ? 'BOOLEAN' : type === 'long' ? 'INT64' : 'INT32' }];
  }
  switch (type.type) {
    case 'struct':
      return [
        { ...optional, num_children: type.fields.length },
        ...type.fields.flatMap((field) => elements(field.name, field.type)),
      ];
    case 'array':
      return [
        { ...optional, converted_type: 'LIST', num_children: 1 },
        { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
        ...elements('element', type.elementType),
      ];
    case 'map':
      return [
        { ...optional, converted_type: 'MAP', num_children: 1 },
        { name: 'key_value', repetition_type: 'REPEATED', num_children: 2 },
        { ...elements('key', type.keyType)[0]!, repetition_type: 'REQUIRED' },
        ...elements('value', type.valueType),
      ];
  }
}
