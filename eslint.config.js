import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

const layers = ['cli', 'ui', 'pipelines', 'ml', 'input', 'kafka', 'engine', 'lake', 'runtime'];
const pipelines = ['kpop', 'review', 'parts', 'bicycle', 'metrics'];

/** @type {(folders: string[], message: string) => object} */
const forbid = (folders, message) => ({ regex: `^(\\.\\./)+(pipelines/)?(${folders.join('|')})/`, message });
/** @type {(layer: string) => object} */
const layersAbove = (layer) =>
  forbid(layers.slice(0, layers.indexOf(layer)), `Imports point down: ${layers.join(' > ')}.`);
/** @type {(folder: string, patterns: object[]) => object} */
const restrict = (folder, patterns) => ({
  files: [`src/${folder}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

export default defineConfig(
  { ignores: ['dist', 'data', 'artifacts', 'pipeline-demo', 'test/fixtures'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: { process: 'readonly', URL: 'readonly' } } },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  {
    files: ['src/**/*.ts', 'scripts/*.ts', 'bench/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  layers.slice(1).map((layer) => restrict(layer, [layersAbove(layer)])),
  pipelines.map((name) =>
    restrict(`pipelines/${name}`, [
      layersAbove('pipelines'),
      forbid(
        pipelines.filter((other) => other !== name),
        'No pipeline imports another.',
      ),
    ]),
  ),
);
