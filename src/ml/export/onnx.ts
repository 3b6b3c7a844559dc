// An ONNX graph as plain data, and its encoding as the messages of onnx.proto.
import protobuf from 'protobufjs';
import { leaf, type Tree } from '../forest/tree.ts';
import type { Linear } from '../linear.ts';
import type { Model } from '../model.ts';
import type { Regressor } from '../quantile/regressor.ts';
import schema from './onnx.proto?raw';

/** ONNX's codes for the type of a tensor's elements. */
const elementTypes = { float: 1, int64: 7, double: 11 } as const;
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

function encodeModel({ nodes, constants, inputs, outputs }: Graph, metadata: Record<string, string>): Uint8Array {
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

/** Each is one value a row, because MLflow flattens every output into a column of one frame. */
export function outputPorts(model: Model, className: string): Port[] {
  const port = (name: string, type: Port['type']): Port => ({ name, type, shape: ['rows'] });
  const probabilities = Array.from({ length: model.classes }, (_, label) =>
    port(`p_${className}_${label + 1}`, 'double'),
  );
  return [port(className, 'int64'), ...probabilities];
}

/** The whole of `predict` as an ONNX graph: raw features in; the class, counted from 1, and each probability out. */
export function toOnnx(model: Model, className: string): Uint8Array {
  const outputs = outputPorts(model, className);
  const input: Port = { name: 'features', type: 'double', shape: ['rows', model.features.length] };
  const graph: Graph = { nodes: [], constants: [], inputs: [input], outputs };

  const known = apply(graph, 'Where', [apply(graph, 'IsNaN', [input.name]), constant(graph, [0]), input.name]);
  const prepared = model.scale === 'log' ? signedLog(graph, known) : known;
  const { predictor } = model;
  const probabilities =
    predictor.kind === 'linear'
      ? linear(graph, predictor, prepared)
      : ensemble(graph, predictor.trees, predictor.classes, 'AVERAGE', prepared);

  const likeliest = apply(graph, 'ArgMax', [probabilities], { axis: 1, keepdims: 0 });
  graph.nodes.push({ op: 'Add', inputs: [likeliest, constant(graph, [1], [], 'int64')], output: className });
  outputs.slice(1).forEach(({ name }, label) => {
    const inputs = [probabilities, constant(graph, [label], [], 'int64')];
    graph.nodes.push({ op: 'Gather', inputs, output: name, attributes: { axis: 1 } });
  });
  return encodeModel(graph, { features: model.features.join(',') });
}

/** The whole of `predictAmounts` as an ONNX graph: raw features in, and the amount out. */
export function regressorToOnnx({ features, estimate, relative, predictor }: Regressor, output: Port): Uint8Array {
  const width = features.length;
  const input: Port = { name: 'features', type: 'double', shape: ['rows', width] };
  const graph: Graph = { nodes: [], constants: [], inputs: [input], outputs: [output] };
  const times = (rows: string, matrix: number[][]): string =>
    apply(graph, 'MatMul', [rows, constant(graph, matrix.flat(), [width, matrix[0]!.length])]);

  const logs = signedLog(graph, input.name);
  const subtractsEstimate = features.map((from) =>
    features.map((to) => Number(from === to) - Number(from === estimate && relative.includes(to))),
  );
  const prepared = times(logs, subtractsEstimate);
  const column = (weights: number[]): number[][] => weights.map((weight) => [weight]);
  const correction =
    predictor.kind === 'line'
      ? apply(graph, 'Add', [times(prepared, column(predictor.weights)), constant(graph, [predictor.intercept])])
      : ensemble(graph, predictor.trees, 1, 'SUM', prepared);
  const logEstimate = times(logs, column(features.map((name) => Number(name === estimate))));
  const grown = apply(graph, 'Exp', [apply(graph, 'Add', [logEstimate, correction])]);
  const amounts = apply(graph, 'Max', [apply(graph, 'Sub', [grown, constant(graph, [1])]), constant(graph, [0])]);
  const inputs = [amounts, constant(graph, [0], [], 'int64')];
  graph.nodes.push({ op: 'Gather', inputs, output: output.name, attributes: { axis: 1 } });
  return encodeModel(graph, { features: features.join(',') });
}

function signedLog(graph: Graph, input: string): string {
  const size = apply(graph, 'Add', [apply(graph, 'Abs', [input]), constant(graph, [1])]);
  return apply(graph, 'Mul', [apply(graph, 'Sign', [input]), apply(graph, 'Log', [size])]);
}

function linear(graph: Graph, { link, weights, intercepts }: Linear, input: string): string {
  if (link !== 'softmax') throw new Error('Only a multinomial regression can be exported');
  const matrix = constant(graph, weights, [intercepts.length, weights.length / intercepts.length]);
  const scores = apply(graph, 'Gemm', [input, matrix, constant(graph, intercepts, [intercepts.length])], { transB: 1 });
  return apply(graph, 'Softmax', [scores], { axis: 1 });
}

/** A forest has a target for each class, and averages its leaves. Boosted trees have one, and add theirs. */
function ensemble(graph: Graph, trees: Tree[], targets: number, aggregate: 'AVERAGE' | 'SUM', input: string): string {
  const ints = (): { ints: number[] } => ({ ints: [] });
  const lists = {
    nodes_treeids: ints(),
    nodes_nodeids: ints(),
    nodes_featureids: ints(),
    nodes_truenodeids: ints(),
    nodes_falsenodeids: ints(),
    nodes_modes: { strings: [] as string[] },
    nodes_values: { floats: [] as number[] },
    target_treeids: ints(),
    target_nodeids: ints(),
    target_ids: ints(),
    target_weights: { floats: [] as number[] },
  };
  trees.forEach(({ feature, threshold, next, shares }, tree) => {
    feature.forEach((column, node) => {
      const isLeaf = column === leaf;
      lists.nodes_treeids.ints.push(tree);
      lists.nodes_nodeids.ints.push(node);
      lists.nodes_featureids.ints.push(isLeaf ? 0 : column);
      lists.nodes_truenodeids.ints.push(isLeaf ? 0 : next[node]!);
      lists.nodes_falsenodeids.ints.push(isLeaf ? 0 : next[node]! + 1);
      lists.nodes_modes.strings.push(isLeaf ? 'LEAF' : 'BRANCH_LEQ');
      lists.nodes_values.floats.push(threshold[node]!);
      for (let label = 0; isLeaf && label < targets; label++) {
        const share = shares[next[node]! + label]!;
        if (share === 0 && targets > 1) continue;
        lists.target_treeids.ints.push(tree);
        lists.target_nodeids.ints.push(node);
        lists.target_ids.ints.push(label);
        lists.target_weights.floats.push(share);
      }
    });
  });
  const inputs = [apply(graph, 'Cast', [input], { to: elementTypes.float })];
  const attributes = { ...lists, n_targets: targets, aggregate_function: aggregate };
  graph.nodes.push({ op: 'TreeEnsembleRegressor', domain: 'ai.onnx.ml', inputs, output: 'shares', attributes });
  return apply(graph, 'Cast', ['shares'], { to: elementTypes.double });
}

function apply(graph: Graph, op: string, inputs: string[], attributes?: Record<string, Attribute>): string {
  const output = `${op.toLowerCase()}_${graph.nodes.length}`;
  graph.nodes.push({ op, inputs, output, attributes });
  return output;
}

function constant(graph: Graph, values: number[], shape: number[] = [], type: 'double' | 'int64' = 'double'): string {
  const name = `constant_${graph.constants.length}`;
  graph.constants.push({ name, type, shape, values });
  return name;
}
