import type { Model } from '../model.ts';
import { outputPorts, toOnnx } from './onnx.ts';
import { toYaml } from './yaml.ts';

/** Contents by path. */
export type Files = Record<string, Uint8Array | string>;

/** The folder that `mlflow.pyfunc.load_model` opens. Its signature lets MLflow pick a frame's columns by name. */
export function mlflowModelFiles(model: Model, className: string): Files {
  const inputs = model.features.map((name) => ({ name, type: 'double', required: true }));
  const outputs = outputPorts(model, className).map(({ name, type }) => ({
    name,
    type: type === 'int64' ? 'long' : type,
    required: true,
  }));
  const description = {
    artifact_path: 'model',
    flavors: {
      onnx: { data: 'model.onnx', providers: ['CPUExecutionProvider'] },
      python_function: { data: 'model.onnx', loader_module: 'mlflow.onnx' },
    },
    signature: { inputs: JSON.stringify(inputs), outputs: JSON.stringify(outputs) },
  };
  return {
    'model.onnx': toOnnx(model, className),
    'requirements.txt': 'mlflow\nonnx\nonnxruntime\n',
    MLmodel: toYaml(description),
  };
}
