import { stringify } from 'yaml';
import type { Model } from '../model.ts';
import type { Regressor } from '../quantile/regressor.ts';
import { outputPorts, type Port, regressorToOnnx, toOnnx } from './onnx.ts';

/** Contents by path. */
export type Files = Record<string, Uint8Array | string>;

const requirements = ['mlflow', 'onnx', 'onnxruntime'];
/** An ONNX model runs on any Python, but MLflow needs a version to build an environment with. */
const pythonVersion = '3.11';

/** As version 1.1, which MLflow's parser reads: there, text such as `no` or `1_000` needs quotes. */
export const toYaml = (value: object): string => stringify(value, { version: '1.1', lineWidth: 0 });

/** The folder that `mlflow.pyfunc.load_model` and `mlflow models predict` open. */
export function mlflowModelFiles(model: Model, className: string): Files {
  return filesOf(toOnnx(model, className), model.features, outputPorts(model, className));
}

export function mlflowRegressorFiles(model: Regressor, outputName: string): Files {
  const output: Port = { name: outputName, type: 'double', shape: ['rows'] };
  return filesOf(regressorToOnnx(model, output), model.features, [output]);
}

/** The signature lets MLflow pick a frame's columns by name. */
function filesOf(onnx: Uint8Array, features: readonly string[], ports: Port[]): Files {
  const inputs = features.map((name) => ({ name, type: 'double', required: true }));
  const outputs = ports.map(({ name, type }) => ({ name, type: type === 'int64' ? 'long' : type, required: true }));
  const env = { conda: 'conda.yaml', virtualenv: 'python_env.yaml' };
  const description = {
    artifact_path: 'model',
    flavors: {
      onnx: { data: 'model.onnx', providers: ['CPUExecutionProvider'] },
      python_function: { data: 'model.onnx', loader_module: 'mlflow.onnx', env },
    },
    signature: { inputs: JSON.stringify(inputs), outputs: JSON.stringify(outputs) },
  };
  return {
    'model.onnx': onnx,
    'requirements.txt': requirements.map((name) => `${name}\n`).join(''),
    [env.virtualenv]: toYaml({
      python: pythonVersion,
      build_dependencies: ['pip', 'setuptools', 'wheel'],
      dependencies: ['-r requirements.txt'],
    }),
    [env.conda]: toYaml({
      name: 'pipeline-model',
      channels: ['conda-forge'],
      dependencies: [`python=${pythonVersion}`, 'pip', { pip: requirements }],
    }),
    MLmodel: toYaml(description),
  };
}
