import type { DuckDBAppender, DuckDBDataChunk, DuckDBValue } from '@duckdb/node-api';
import type { DataType } from '../../lake/schema.ts';
import { dayMs, dayOf } from '../../runtime/time.ts';
import type { Value } from '../engine.ts';

export function rowsOf(chunk: DuckDBDataChunk): Value[][] {
  const rows = chunk.getRows() as unknown[][];
  for (const row of rows) for (let at = 0; at < row.length; at++) row[at] = plain(row[at] as DuckDBValue);
  return rows as Value[][];
}

/** Tells DuckDB's value classes apart by their fields, so that this file need not load the library. */
function plain(value: DuckDBValue): Value {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (value === null || typeof value !== 'object') return value;
  if ('items' in value) return value.items.map(plain);
  if ('entries' in value) {
    const entries: [unknown, DuckDBValue][] = Array.isArray(value.entries)
      ? value.entries.map((entry) => [plain(entry.key), entry.value])
      : Object.entries(value.entries);
    return Object.fromEntries(entries.map(([key, item]) => [String(key), plain(item)]));
  }
  if ('bytes' in value) return value.bytes;
  if ('scale' in value) return value.toDouble();
  if ('isFinite' in value && value.isFinite) {
    if ('days' in value) return dayOf(value.days * dayMs);
    if ('micros' in value) return new Date(Math.floor(Number(value.micros) / 1000)).toISOString();
  }
  return String(value);
}

/** Appends one value of a `RowBatch`. Dates go in as text and nested values as JSON, which DuckDB casts. */
export function appenderFor(appender: DuckDBAppender, type: DataType): (value: unknown) => void {
  switch (type) {
    case 'long':
      return (value) => appender.appendBigInt(BigInt(value as number));
    case 'integer':
    case 'short':
    case 'byte':
      return (value) => appender.appendInteger(value as number);
    case 'double':
    case 'float':
      return (value) => appender.appendDouble(value as number);
    case 'boolean':
      return (value) => appender.appendBoolean(value as boolean);
    case 'binary':
      return (value) => appender.appendBlob(value as Uint8Array);
    case 'timestamp':
      return (value) => appender.appendVarchar(new Date(value as number).toISOString());
    default:
      return (value) => appender.appendVarchar(typeof type === 'string' ? String(value) : JSON.stringify(value));
  }
}
