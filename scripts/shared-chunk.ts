import { relative, resolve } from 'node:path';
import type { Plugin } from 'esbuild';

const namespace = 'shared-chunk';

/**
 * esbuild makes a chunk for each set of lazy imports that reach a module, so a command would open over a hundred
 * files, at more than a millisecond each. Here every lazy import of our source also reaches `modules`, which puts those
 * and all that they import in one chunk. `--help` imports nothing lazily, and so does not load it.
 */
export function sharedChunk(modules: string[]): Plugin {
  const imports = modules.map((path) => `import ${JSON.stringify(resolve(path))};`).join('\n');
  return {
    name: namespace,
    setup(bundler) {
      bundler.onResolve({ filter: /^\..*\.ts$/ }, ({ kind, path, resolveDir }) =>
        kind === 'dynamic-import' ? { path: relative('.', resolve(resolveDir, path)), namespace } : undefined,
      );
      bundler.onLoad({ filter: /./, namespace }, ({ path }) => ({
        contents: `${imports}\nexport * from ${JSON.stringify(resolve(path))};`,
        resolveDir: '.',
      }));
    },
  };
}
