import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { featuresOf } from '../../src/ml/dataset.ts';
import { mlflowRegressorFiles } from '../../src/ml/export/mlmodel.ts';
import { fitRegressor, predictAmounts } from '../../src/ml/quantile/regressor.ts';
import { videoCandidates } from '../../src/pipelines/kpop/forecast/fit.ts';
import { seededRandom } from '../../src/runtime/random.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { releaseHistory } from '../support/releases.ts';
import { exec } from './peers/install.ts';
import { mlflowEnv, startMlflow } from './peers/mlflow.ts';
import { pythonPeer, runPython } from './peers/python.ts';

const lake = sandbox();
let python: string;

beforeAll(async () => {
  python = await pythonPeer('mlflow');
  lake.write('data/landing/events_1.json', ndjson(releaseHistory(30, 70, { followed: 70 })));
  await lake.json(['run']);
});

/** MLflow's client must find every model and baseline of the run, and get our predictions from both chosen models. */
async function expectTracked(uri: string, { run_id, tier, forecast }: any) {
  const script = new URL('scripts/read_mlflow.py', import.meta.url);
  const runs = await runPython(python, script, [uri, lake.path('artifacts')], mlflowEnv);
  const expected = [
    ...tier.results,
    ...[...forecast.results, ...forecast.baselines].map((result) => ({ ...result, model: `forecast-${result.model}` })),
  ];
  // Three models of views and one of the top five, each target with its four baselines.
  expect(runs).toHaveLength(expected.length + 12);
  for (const { model, accuracy, f1 } of expected) {
    expect(runs.find(({ name }: any) => name === model)).toMatchObject({
      status: 'FINISHED',
      metrics: { accuracy, f1 },
      params: { model_type: expect.any(String) },
      tags: { train_run: run_id, 'table_version.silver_daily': '0' },
    });
  }
  const views = runs.find(({ name }: any) => name === `views-${forecast.views.selected}`);
  expect(views).toMatchObject({
    metrics: { video_wape: expect.closeTo(forecast.views.videos.wape, 12) },
    files: ['model', 'views.json'],
  });
  for (const [name, report] of [
    [tier.selected, 'pareto.json'],
    ...(forecast.beats_baselines ? [[`forecast-${forecast.selected}`, 'forecast.json']] : []),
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
  expect(result.mlflow).toEqual({ location: server.url, experiment: 'train_pareto', runs: 21 });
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

test.each(videoCandidates.filter(({ learner }) => learner))(
  '`mlflow models predict` gives our views for $name',
  async ({ name, learner }) => {
    const random = seededRandom(3);
    const rows = Array.from({ length: 300 }, () => ({
      age: 100 * random(),
      week: 1e5 * random() ** 3,
      day: 1e5 * random() ** 3,
    }));
    const inputs = { features: ['age', 'week', 'day'] as const, estimate: 'week', relative: ['day'] };
    const data = featuresOf(inputs.features, rows);
    const model = fitRegressor(
      learner!,
      inputs,
      data,
      rows.map(({ age, week, day }) => (week + day) / (1 + 10 / (1 + age))),
      1,
    );
    for (const [file, content] of Object.entries(mlflowRegressorFiles(model, 'expected_views')))
      lake.write(`${name}/${file}`, content);
    const input = lake.write('input.json', JSON.stringify({ dataframe_records: rows }));

    const args = [
      'models',
      'predict',
      '-m',
      lake.path(name),
      '-i',
      input,
      '-o',
      lake.path('output.json'),
      '--env-manager',
      'local',
    ];
    await exec(join(python, 'mlflow'), args, {
      env: { PATH: `${python}:${process.env.PATH}`, HOME: lake.dir, ...mlflowEnv },
    });
    const theirs = JSON.parse(lake.read('output.json')).predictions.map((row: any) => row.expected_views);
    predictAmounts(model, data).forEach((ours, row) => expect((1 + theirs[row]) / (1 + ours)).toBeCloseTo(1, 4));
  },
);
