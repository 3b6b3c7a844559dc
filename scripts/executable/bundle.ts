import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build, type Metafile, type Plugin } from 'esbuild';
import { assets } from '../assets.ts';

/** DuckDB's addon and the library that it links to, by file name. */
export function nativeFiles(): Record<string, string> {
  const base = `node_modules/@duckdb/node-bindings-${process.platform}-${process.arch}`;
  const folder = resolve(existsSync(base) ? base : `${base}-musl`);
  const names = readdirSync(folder).filter((name) => /\.(node|so|dylib|dll)$/.test(name));
  return Object.fromEntries(names.map((name) => [name, join(folder, name)]));
}

/** The whole product as one CommonJS script, the only form that Node 24 embeds. */
export async function bundle(outfile: string, native: Record<string, string>): Promise<Metafile> {
  const { metafile } = await build({
    entryPoints: ['src/cli/main.ts'],
    outfile,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20.19',
    metafile: true,
    // Every run reads the whole script. Names stay, for the stacks that --verbose prints.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: 'none',
    // `import()` does not work in a script that starts from a code cache.
    supported: { 'dynamic-import': false },
    // The Kafka client reads its WebAssembly from a file beside it, unless it is given this build.
    alias: { '@platformatic/wasm-utils': '@platformatic/wasm-utils/bundled' },
    define: { 'import.meta.url': '__executableUrl' },
    banner: { js: 'const __executableUrl = require("node:url").pathToFileURL(process.execPath).href;' },
    external: ['pg-native'],
    plugins: [assets, embeddedDuckDb(native)],
    logLevel: 'warning',
  });
  return metafile;
}

function embeddedDuckDb(native: Record<string, string>): Plugin {
  const hash = createHash('sha256');
  for (const path of Object.values(native)) hash.update(readFileSync(path));
  const parameters = JSON.stringify([Object.keys(native), hash.digest('hex').slice(0, 16)]);
  return {
    name: 'embedded-duckdb',
    setup(bundler) {
      bundler.onResolve({ filter: /^@duckdb\/node-bindings$/ }, ({ path }) => ({ path, namespace: 'embedded' }));
      bundler.onLoad({ filter: /./, namespace: 'embedded' }, () => ({
        contents: `module.exports = require('./load-duckdb.ts').loadDuckDb(...${parameters});`,
        resolveDir: resolve('scripts/executable'),
      }));
    },
  };
}
