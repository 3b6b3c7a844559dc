import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';
import { releaseHistory } from '../support/releases.ts';
import { mlflowEnv, startMlflow } from './peers/mlflow.ts';
import { pythonPeer, runPython } from './peers/python.ts';

const lake = sandbox();
let python: string;

beforeAll(async () => {
  python = await pythonPeer('mlflow');
  lake.write('data/landing/events_1.json', ndjson(releaseHistory(30, 70)));
  await lake.json(['run']);
});

/** MLflow's client must find every model and baseline of the run, and get our predictions from both chosen models. */
async function expectTracked(uri: string, { run_id, tier, forecast }: any) {
  expect(forecast.beats_baselines).toBe(true);
  const script = new URL('scripts/read_mlflow.py', import.meta.url);
  const runs = await runPython(python, script, [uri, lake.path('artifacts')], mlflowEnv);
  const expected = [
    ...tier.results,
    ...[...forecast.results, ...forecast.baselines].map((result) => ({ ...result, model: `forecast-${result.model}` })),
  ];
  expect(runs).toHaveLength(expected.length);
  for (const { model, accuracy, f1 } of expected) {
    expect(runs.find(({ name }: any) => name === model)).toMatchObject({
      status: 'FINISHED',
      metrics: { accuracy, f1 },
      params: { model_type: expect.any(String) },
      tags: { train_run: run_id, 'table_version.silver_daily': '0' },
    });
  }
  for (const [name, report] of [
    [tier.selected, 'pareto.json'],
    [`forecast-${forecast.selected}`, 'forecast.json'],
  ]) {
    const run = runs.find((found: any) => found.name === name);
    expect(run).toMatchObject({ files: [report, 'model'].sort(), other_tiers: 0 });
    expect(run.largest_gap).toBeLessThan(1e-5);
  }
}

test('a real server shows the runs, and serves forests that give our predictions', async () => {
  const server = await startMlflow(['server', '--backend-store-uri', 'sqlite:///mlflow.db'], sandbox().dir);
  onTestFinished(server.stop);
  const env = { MLFLOW_TRACKING_URI: server.url };
  const result = await lake.json(['train', '--models', 'RandomForest,RandomForest-lean', '--export-rows'], { env });
  expect(result.mlflow).toEqual({ location: server.url, experiment: 'train_pareto', runs: 6 });
  await expectTracked(server.url, result);
});

test('the documented command opens artifacts/mlruns, whose regressions give our predictions', async () => {
  const result = await lake.json(['train', '--models', 'LogisticRegression,LogisticRegression-log', '--export-rows']);
  const ui = await startMlflow(['ui', '--backend-store-uri', 'mlruns'], lake.path('artifacts'), {
    MLFLOW_ALLOW_FILE_STORE: 'true',
  });
  onTestFinished(ui.stop);
  await expectTracked(ui.url, result);
});
