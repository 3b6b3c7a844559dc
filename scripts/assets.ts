import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';

/** The import suffixes declared in src/assets.d.ts. */
export const assetSuffix = /\?(raw|thread|browser)$/;

export async function assetText(specifier: string): Promise<string> {
  const path = specifier.replace(assetSuffix, '');
  if (path === specifier || specifier.endsWith('?raw')) return readFile(path, 'utf8');
  const { outputFiles } = await build({
    entryPoints: [path],
    bundle: true,
    write: false,
    charset: 'utf8',
    plugins: [assets],
    ...(specifier.endsWith('?thread')
      ? { platform: 'node', format: 'cjs', target: 'node20' }
      : { platform: 'browser', format: 'iife', target: 'es2022', minify: true }),
  });
  return outputFiles[0]!.text;
}

export const assets: Plugin = {
  name: 'assets',
  setup(bundler) {
    bundler.onResolve({ filter: new RegExp(`\\.sql$|${assetSuffix.source}`) }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path),
      namespace: 'asset',
    }));
    bundler.onLoad({ filter: /./, namespace: 'asset' }, async ({ path }) => ({
      contents: await assetText(path),
      loader: 'text',
    }));
  },
};
