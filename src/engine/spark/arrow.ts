import { type DataType, tableFromIPC, Type } from '@uwdata/flechette';
import { dayOf } from '../../runtime/time.ts';
import type { ResultSet, Value } from '../engine.ts';

/** One of Spark's Arrow batches, with values as `Value` describes them. */
export function readBatch(bytes: Uint8Array): ResultSet {
  // A copy, because typed arrays need an alignment that a slice of a gRPC message does not have.
  const table = tableFromIPC(new Uint8Array(bytes), { useBigInt: true, useBigIntTimestamp: true });
  const rows = Array.from({ length: table.numRows }, (): Value[] => []);
  table.schema.fields.forEach(({ type }, column) => {
    let row = 0;
    for (const value of table.getChildAt(column)) rows[row++]!.push(plain(value, type));
  });
  return { columns: table.schema.fields.map(({ name }) => name), rows };
}

function plain(value: unknown, type: DataType): Value {
  if (value === null || value === undefined) return null;
  switch (type.typeId) {
    case Type.Int:
      return Number.isSafeInteger(Number(value)) ? Number(value) : (value as bigint);
    case Type.Date:
      return dayOf(value as number);
    case Type.Timestamp:
      return new Date(Math.floor(Number(value) / 1000)).toISOString();
    case Type.List:
      return Array.from(value as Iterable<unknown>, (item) => plain(item, type.children[0].type));
    case Type.Struct:
      return Object.fromEntries(
        type.children.map(({ name, type }) => [name, plain((value as Record<string, unknown>)[name], type)]),
      );
    case Type.Map: {
      const [keys, items] = (type.children[0].type as DataType & { typeId: typeof Type.Struct }).children;
      const entries = value as [unknown, unknown][];
      return Object.fromEntries(
        entries.map(([key, item]) => [String(plain(key, keys!.type)), plain(item, items!.type)]),
      );
    }
    default:
      return value as Value;
  }
}
