// The messages of Spark Connect that we use. The numbers are those of the fields in Apache Spark's
// sql/connect/common/src/main/protobuf/spark/connect/{base,commands,relations,expressions}.proto.
import { randomUUID } from 'node:crypto';
import { PbfReader, PbfWriter } from 'pbf';

type Field = undefined | boolean | number | string | Message | Field[];

/** A protobuf message by field number. A list is a repeated field. */
export interface Message {
  [field: number]: Field;
}

export type Method = 'Config' | 'ExecutePlan' | 'ReattachExecute' | 'ReleaseExecute' | 'Interrupt' | 'ReleaseSession';

export interface Caller {
  sessionId: string;
  user: string;
  /** Once known, it makes a restarted server refuse us, where it would otherwise open a blank session. */
  serverSessionId?: string;
}

export interface Response {
  id: string;
  arrow?: Uint8Array;
  checkpointId?: string;
  countedRows?: number;
  isLast: boolean;
}

type Options = Record<string, string>;

const client = 'pipeline';
const groupBy = 1;
const interruptAll = 1;
const errorIfExists = 3;

const pairs = (options: Options): Message[] => Object.entries(options).map(([key, value]) => ({ 1: key, 2: value }));
const expression = (sql: string): Message => ({ 4: { 1: sql } });
const from = ({ sessionId, user }: Caller): Message => ({ 1: sessionId, 2: { 1: user, 2: user } });

export const relations = {
  sql: (query: string): Message => ({ 10: { 1: query } }),
  read: (format: string, paths: string[], options: Options, schema?: string): Message => ({
    2: { 2: { 1: format, 2: schema, 3: pairs(options), 4: paths } },
  }),
  select: (input: Message, columns: string[]): Message => ({ 3: { 1: input, 3: columns.map(expression) } }),
  /** The key and the measures of each group. */
  aggregate: (input: Message, key: string, measures: string[]): Message => ({
    9: { 1: input, 2: groupBy, 3: expression(key), 4: measures.map(expression) },
  }),
  /** The same rows, which Spark counts as they pass. Counts that run at the same time must differ in name. */
  counted: (input: Message): Message => ({ 1: { 2: 1 }, 29: { 1: input, 2: randomUUID(), 3: expression('count(1)') } }),
  checkpointed: (id: string): Message => ({ 37: { 1: id } }),
};

export const plans = {
  query: (relation: Message): Message => ({ 1: relation }),
  statement: (sql: string): Message => ({ 2: { 5: { 6: relations.sql(sql) } } }),
  view: (name: string, input: Message): Message => ({ 2: { 3: { 1: input, 2: name, 4: true } } }),
  /** Computes the rows now, and keeps them on the executors. */
  checkpoint: (input: Message): Message => ({ 2: { 14: { 1: input, 2: true, 3: true } } }),
  forget: (checkpointId: string): Message => ({ 2: { 15: { 1: { 1: checkpointId } } } }),
  writeParquet: (input: Message, path: string, partitionBy: string[], options: Options): Message => ({
    2: { 2: { 1: input, 2: 'parquet', 3: path, 5: errorIfExists, 7: partitionBy, 9: pairs(options) } },
  }),
};

export const requests = {
  configure: (caller: Caller, settings: Options): Message => ({
    ...from(caller),
    3: { 1: { 1: pairs(settings) } },
    4: client,
    8: caller.serverSessionId,
  }),
  execute: (caller: Caller, operationId: string, plan: Message): Message => ({
    ...from(caller),
    3: plan,
    4: client,
    5: { 1: { 1: true } },
    6: operationId,
    8: caller.serverSessionId,
  }),
  reattach: (caller: Caller, operationId: string, lastResponseId?: string): Message => ({
    ...from(caller),
    3: operationId,
    5: lastResponseId,
    6: caller.serverSessionId,
  }),
  /** Lets the server drop the responses up to one, or with none given, the whole operation. */
  release: (caller: Caller, operationId: string, responseId?: string): Message => ({
    ...from(caller),
    3: operationId,
    ...(responseId ? { 6: { 1: responseId } } : { 5: {} }),
  }),
  interrupt: (caller: Caller): Message => ({ ...from(caller), 4: interruptAll }),
  endSession: from,
};

export function encode(message: Message): Buffer {
  const writer = new PbfWriter();
  writeFields(message, writer);
  return Buffer.from(writer.finish());
}

function writeFields(message: Message, writer: PbfWriter): void {
  const write = (number: number, value: Field): void => {
    if (Array.isArray(value)) for (const item of value) write(number, item);
    else if (typeof value === 'object') writer.writeMessage(number, writeFields, value);
    else if (typeof value === 'string') writer.writeStringField(number, value);
    else if (value !== undefined) writer.writeVarintField(number, Number(value));
  };
  for (const [number, value] of Object.entries(message)) write(Number(number), value as Field);
}

export function decodeResponse(bytes: Uint8Array): Response {
  return {
    id: find(bytes, [13])?.readString() ?? '',
    arrow: find(bytes, [2, 2])?.readBytes(),
    checkpointId: find(bytes, [19, 1, 1])?.readString(),
    countedRows: find(bytes, [6, 2, 7])?.readVarint(),
    isLast: find(bytes, [14]) !== undefined,
  };
}

export function decodeServerSessionId(configResponse: Uint8Array): string | undefined {
  return find(configResponse, [4])?.readString();
}

/** A reader that stands at the value of a field, given by the numbers that lead to it. */
function find(bytes: Uint8Array, [wanted, ...inner]: number[]): PbfReader | undefined {
  const reader = new PbfReader(bytes);
  while (reader.pos < reader.length) {
    const key = reader.readVarint();
    if (key >> 3 === wanted) return inner.length > 0 ? find(reader.readBytes(), inner) : reader;
    reader.skip(key);
  }
  return undefined;
}
