import { readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { assets } from './assets.ts';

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
  banner: {
    js: "import { createRequire as __require_from } from 'node:module';\nconst require = __require_from(import.meta.url);",
  },
  plugins: [assets],
  logLevel: 'warning',
});
