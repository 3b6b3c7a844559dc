import { beforeAll, describe, expect, test } from 'vitest';
import { ndjson, realData, sandbox } from '../support/cli.ts';
import { releaseHistory } from '../support/releases.ts';
import { pythonPeer, runPython } from './peers/python.ts';

for (const source of ['generated', 'trending']) {
  describe.skipIf(source === 'trending' && !realData)(`on the same split of ${source} data`, () => {
    const lake = sandbox();
    let python: string;

    beforeAll(async () => {
      python = await pythonPeer('sklearn');
      if (source === 'generated') lake.write('data/landing/events_1.json', ndjson(releaseHistory(60, 100)));
      await lake.json(source === 'generated' ? ['run'] : ['run', '--from', `${realData}/youtube/trending`]);
    });

    /** Trains both, and checks our metrics against scikit-learn's on the way. */
    async function compare(model: string) {
      const { tier } = await lake.json([
        'train',
        '--target',
        'tier',
        '--models',
        model,
        '--export-rows',
        '--no-mlflow',
      ]);
      const script = new URL('scripts/fit_sklearn.py', import.meta.url);
      const theirs = await runPython(python, script, [model, lake.path('artifacts/tier_rows.csv')]);
      for (const [metric, value] of Object.entries<number>(theirs.our_scores))
        expect(tier.results[0][metric]).toBeCloseTo(value, 10);
      return { ours: tier.results[0], theirs };
    }

    test("the regression's probabilities are scikit-learn's", async () => {
      expect((await compare('LogisticRegression')).theirs.largest_gap).toBeLessThan(0.01);
    });

    test("the forest's accuracy is within two points of scikit-learn's", async () => {
      const { ours, theirs } = await compare('RandomForest');
      expect(Math.abs(ours.accuracy - theirs.accuracy)).toBeLessThan(0.02);
    });
  });
}
