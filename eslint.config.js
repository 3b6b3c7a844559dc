import { dirname, relative, resolve, sep } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

// prettier-ignore
const layers = ['cli', 'ui', 'upkeep', 'pipelines', 'terminal', 'web', 'alerts', 'steps', 'postgres', 'ml', 'input', 'kafka', 'engine', 'lake', 'runtime'];

/** @type {(path: string) => string[]} The layer, and then the pipeline if it lies in one. */
const placeOf = (path) => {
  const [layer, ...folders] = relative(resolve(import.meta.dirname, 'src'), dirname(path)).split(sep);
  return layer === 'pipelines' ? [layer, folders[0]] : [layer];
};

/** @type {(from: string, to: string) => string | undefined} */
function problemOf(from, to) {
  const [[layer, pipeline], [toLayer, toPipeline]] = [placeOf(from), placeOf(to)];
  if (layers.slice(0, layers.indexOf(layer)).includes(toLayer)) return `Imports point down: ${layers.join(' > ')}.`;
  const [model, toModel] = [from, to].map((path) => /kpop[\\/](forecast|tiers)[\\/]/.exec(path)?.[1]);
  if (model && toModel && model !== toModel) return 'The two models do not import each other. train/ joins them.';
  const isList = (path) => /pipelines[\\/](list|index|pages)\.ts$/.test(path);
  if (toPipeline && toPipeline !== pipeline && !(isList(from) && !pipeline))
    return 'Only the lists in src/pipelines import a pipeline from outside its folder.';
  return pipeline && isList(to) ? 'A pipeline does not import the list of pipelines.' : undefined;
}

/** Unlike no-restricted-imports, it resolves paths and sees import() too. */
const importDirection = {
  create(context) {
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const message = problemOf(context.filename, resolve(dirname(context.filename), source.value));
      if (message) context.report({ node: source, message });
    };
    return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': check };
  },
};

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
  {
    files: ['src/*/**/*.ts'],
    plugins: { local: { rules: { 'import-direction': importDirection } } },
    rules: { 'local/import-direction': 'error' },
  },
);
