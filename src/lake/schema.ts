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

/** `struct`, with the comments and other metadata that the fields of the same names have in `source`, at any depth. */
export function withFieldMetadata(struct: StructType, source: DataType | undefined): StructType {
  const others = typeof source === 'object' && source.type === 'struct' ? source.fields : [];
  const fields = struct.fields.map((field) => {
    const match = others.find(({ name }) => name === field.name);
    return { ...field, type: withNestedMetadata(field.type, match?.type), metadata: match?.metadata ?? {} };
  });
  return { ...struct, fields };
}

function withNestedMetadata(type: DataType, source: DataType | undefined): DataType {
  if (typeof type === 'string') return type;
  const other = typeof source === 'object' ? source : undefined;
  if (type.type === 'array') {
    const element = other?.type === 'array' ? other.elementType : undefined;
    return { ...type, elementType: withNestedMetadata(type.elementType, element) };
  }
  if (type.type === 'map') {
    const value = other?.type === 'map' ? other.valueType : undefined;
    return { ...type, valueType: withNestedMetadata(type.valueType, value) };
  }
  return withFieldMetadata(type, source);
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
  /** Bookkeeping that `export` leaves out. */
  internalColumns?: readonly string[];
  /** Columns (`a.b` inside a struct) whose bounds stay out of the log, which outlives rows that must be deleted. */
  unindexed?: readonly string[];
  /** Its whole log fits in one listing, so asking where the last checkpoint is would only cost a request. */
  isSeldomWritten?: boolean;
}
