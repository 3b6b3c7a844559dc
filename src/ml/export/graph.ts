// An ONNX graph as plain data, and its encoding as the messages of onnx.proto.
import protobuf from 'protobufjs';
import schema from './onnx.proto?raw';

/** ONNX's codes for the type of a tensor's elements. */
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

const irVersion = 8;
const opsetImport = [
  { domain: '', version: 17 },
  { domain: 'ai.onnx.ml', version: 3 },
];

let modelType: protobuf.Type | undefined;

export function encodeModel(
  { nodes, constants, inputs, outputs }: Graph,
  metadata: Record<string, string>,
): Uint8Array {
  modelType ??= protobuf.parse(schema).root.lookupType('onnx.ModelProto');
  const model = modelType.fromObject({
    irVersion,
    producerName: 'pipeline',
    graph: {
      node: nodes.map(nodeProto),
      name: 'classifier',
      initializer: constants.map(tensorProto),
      input: inputs.map(valueInfoProto),
      output: outputs.map(valueInfoProto),
    },
    opsetImport,
    metadataProps: Object.entries(metadata).map(([key, value]) => ({ key, value })),
  });
  return modelType.encode(model).finish();
}

function nodeProto({ op, domain, inputs, output, attributes = {} }: GraphNode): object {
  const attribute = Object.entries(attributes).map(([name, value]) => ({ name, ...attributeValue(value) }));
  return { input: inputs, output: [output], opType: op, attribute, domain: domain ?? '' };
}

function attributeValue(value: Attribute): object {
  if (typeof value === 'number') return { type: 'INT', i: value };
  if (typeof value === 'string') return { type: 'STRING', s: value };
  if ('floats' in value) return { type: 'FLOATS', floats: value.floats };
  if ('ints' in value) return { type: 'INTS', ints: value.ints };
  return { type: 'STRINGS', strings: value.strings };
}

function tensorProto({ name, type, shape, values }: Constant): object {
  const data = type === 'double' ? { doubleData: values } : { int64Data: values };
  return { name, dims: shape, dataType: elementTypes[type], ...data };
}

function valueInfoProto({ name, type, shape }: Port): object {
  const dim = shape.map((size) => (typeof size === 'number' ? { dimValue: size } : { dimParam: size }));
  return { name, type: { tensorType: { elemType: elementTypes[type], shape: { dim } } } };
}
