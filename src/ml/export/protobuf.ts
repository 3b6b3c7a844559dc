// The few messages of onnx.proto that our models need. Each function returns one encoded message.

import { PbfWriter } from 'pbf';

export const elementTypes = { float: 1, int64: 7, double: 11 } as const;
export type ElementType = keyof typeof elementTypes;

export type Attribute = number | string | { ints: number[] } | { floats: number[] } | { strings: string[] };

export interface GraphNode {
  op: string;
  domain?: 'ai.onnx.ml';
  inputs: string[];
  output: string;
  attributes?: Record<string, Attribute>;
}

export interface Constant {
  name: string;
  type: 'int64' | 'double';
  shape: number[];
  values: number[];
}

/** An input or output. A dimension given as text is free. */
export interface Port {
  name: string;
  type: ElementType;
  shape: (number | string)[];
}

export interface Graph {
  nodes: GraphNode[];
  constants: Constant[];
  inputs: Port[];
  outputs: Port[];
}

/** Field numbers and values: a whole number, text or a nested message, or a list to be packed. */
type Field = [number, number | string | Uint8Array | { ints: number[] } | { floats: number[] } | { doubles: number[] }];

const irVersion = 8;
const operatorSets = { '': 17, 'ai.onnx.ml': 3 };

export function encodeModel(
  { nodes, constants, inputs, outputs }: Graph,
  metadata: Record<string, string>,
): Uint8Array {
  const graph = message(
    ...repeated(1, nodes.map(node)),
    [2, 'classifier'],
    ...repeated(5, constants.map(tensor)),
    ...repeated(11, inputs.map(valueInfo)),
    ...repeated(12, outputs.map(valueInfo)),
  );
  return message(
    [1, irVersion],
    [2, 'pipeline'],
    [7, graph],
    ...repeated(8, Object.entries(operatorSets).map(pair)),
    ...repeated(14, Object.entries(metadata).map(pair)),
  );
}

function node({ op, domain, inputs, output, attributes = {} }: GraphNode): Uint8Array {
  const encoded = Object.entries(attributes).map(attribute);
  return message(...repeated(1, inputs), [2, output], [4, op], ...repeated(5, encoded), [7, domain ?? '']);
}

/** Field 20 says which of the value fields is set. */
function attribute([name, value]: [string, Attribute]): Uint8Array {
  if (typeof value === 'number') return message([1, name], [3, value], [20, 2]);
  if (typeof value === 'string') return message([1, name], [4, value], [20, 3]);
  if ('floats' in value) return message([1, name], [7, value], [20, 6]);
  if ('ints' in value) return message([1, name], [8, value], [20, 7]);
  return encode([[1, name], ...repeated(9, value.strings), [20, 8]]);
}

function tensor({ name, type, shape, values }: Constant): Uint8Array {
  const data: Field = type === 'double' ? [10, { doubles: values }] : [7, { ints: values }];
  return message([1, { ints: shape }], [2, elementTypes[type]], [8, name], data);
}

function valueInfo({ name, type, shape }: Port): Uint8Array {
  const dimensions = shape.map((size) => message([typeof size === 'number' ? 1 : 2, size]));
  const tensorType = message([1, elementTypes[type]], [2, message(...repeated(1, dimensions))]);
  return message([1, name], [2, message([1, tensorType])]);
}

function pair([key, value]: [string, string | number]): Uint8Array {
  return message([1, key], [2, value]);
}

function repeated(number: number, values: Field[1][]): Field[] {
  return values.map((value) => [number, value]);
}

function message(...fields: Field[]): Uint8Array {
  return encode(fields);
}

/** Takes a list, since a forest has more fields than a call may have arguments. */
function encode(fields: Field[]): Uint8Array {
  const writer = new PbfWriter();
  for (const [number, value] of fields) {
    if (typeof value === 'number') writer.writeVarintField(number, value);
    else if (typeof value === 'string') writer.writeStringField(number, value);
    else if (value instanceof Uint8Array) writer.writeBytesField(number, value);
    else if ('ints' in value) writer.writePackedVarint(number, value.ints);
    else if ('floats' in value) writer.writePackedFloat(number, value.floats);
    else writer.writePackedDouble(number, value.doubles);
  }
  return writer.finish();
}
