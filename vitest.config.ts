import { defineConfig } from 'vitest/config';
import { assetSuffix, assetText } from './scripts/assets.ts';

const assets = {
  name: 'assets',
  enforce: 'pre' as const,
  async load(id: string) {
    if (id.endsWith('.sql') || assetSuffix.test(id)) return `export default ${JSON.stringify(await assetText(id))};`;
  },
};

export default defineConfig({
  plugins: [assets],
  test: {
    maxWorkers: 2,
    projects: [
      {
        extends: true,
        test: { name: 'quick', include: ['test/{unit,cli}/**/*.test.ts'], testTimeout: 120_000, hookTimeout: 120_000 },
      },
      {
        extends: true,
        // A hook may have to install its peer first.
        test: { name: 'services', include: ['test/services/**/*.test.ts'], testTimeout: 900_000, hookTimeout: 900_000 },
      },
    ],
  },
});
