import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { assetSuffix, assetText } from './scripts/assets.ts';

const assets = {
  name: 'assets',
  enforce: 'pre' as const,
  async load(id: string) {
    if (id.endsWith('.sql') || assetSuffix.test(id)) return `export default ${JSON.stringify(await assetText(id))};`;
  },
};

/** Vitest starts with the largest files. These are small and long, and would end the run with one core idle. */
const longFiles = /services\/(spark|manual|faults|binary|kpop-histories)\.test\.ts$/;

class LongFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const isLong = ({ moduleId }: TestSpecification) => Number(longFiles.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig({
  plugins: [assets],
  test: {
    // One more than the cores of a small machine, since a test often waits for a server or a back-off.
    maxWorkers: 3,
    sequence: { sequencer: LongFirst },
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
