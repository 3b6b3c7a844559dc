import { readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { assets } from './assets.ts';
import { sharedChunk } from './shared-chunk.ts';

// Packages that most runs load are bundled, because opening their many files costs more than a small run's work.
const bundled = [
  'commander',
  '@duckdb/node-api',
  'bloom-filters',
  'hyparquet',
  'hyparquet-writer',
  'get-east-asian-width',
  'entities',
];
// The daily job's code. Most of it is the lake, the engine and the input reader, which every other command needs too.
const loadedTogether = [
  'src/cli/perform.ts',
  'src/pipelines/kpop/commands/run.ts',
  'src/pipelines/kpop/forecast/forecaster.ts',
  'src/pipelines/kpop/forecast/answer.ts',
];
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: Record<string, string> };

rmSync('dist/app', { recursive: true, force: true });
await build({
  entryPoints: ['src/cli/main.ts'],
  outdir: 'dist/app',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  external: ['@duckdb/node-bindings', ...Object.keys(dependencies).filter((name) => !bundled.includes(name))],
  // The Kafka client is bundled for our oldest Node, since two of its helpers declare a newer one than they need. This
  // build of one of them has its WebAssembly inside.
  alias: { '@platformatic/wasm-utils': '@platformatic/wasm-utils/bundled' },
  banner: {
    js: "import { createRequire as __require_from } from 'node:module';\nconst require = __require_from(import.meta.url);",
  },
  plugins: [assets, sharedChunk(loadedTogether)],
  logLevel: 'warning',
});
