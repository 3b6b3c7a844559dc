/** Column types, in the Delta protocol's own JSON form. */
export type DataType =
  | 'string'
  | 'long'
  | 'integer'
  | 'short'
  | 'byte'
  | 'double'
  | 'float'
  | 'boolean'
  | 'binary'
  | 'date'
  | 'timestamp'
  | `decimal(${string})`
  | { type: 'array'; elementType: DataType; containsNull: boolean }
  | { type: 'map'; keyType: DataType; valueType: DataType; valueContainsNull: boolean }
  | StructType;

export interface StructType {
  type: 'struct';
  fields: { name: string; type: DataType; nullable: boolean; metadata: object }[];
}

/** Column names and types, in order. */
export type Columns = Readonly<Record<string, DataType>>;

export function arrayOf(elementType: DataType): DataType {
  return { type: 'array', elementType, containsNull: true };
}

export function mapOf(keyType: DataType, valueType: DataType): DataType {
  return { type: 'map', keyType, valueType, valueContainsNull: true };
}

export function structOf(columns: Columns): StructType {
  const fields = Object.entries(columns).map(([name, type]) => ({ name, type, nullable: true, metadata: {} }));
  return { type: 'struct', fields };
}

export function columnsOf(struct: StructType): Columns {
  return Object.fromEntries(struct.fields.map(({ name, type }) => [name, type]));
}

/** What a pipeline declares about a table that it writes. */
export interface Table {
  /** The name in `pipeline query`. */
  name: string;
  /** The folder below the lake's root. */
  path: string;
  columns: Columns;
  partitionBy?: readonly string[];
  /** How `export` sorts the rows, as SQL; by all columns from the left by default. */
  exportOrder?: string;
}
