import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { pruneModels } from '../../src/pipelines/kpop/train/prune.ts';
import { dayMs, dayOf } from '../../src/runtime/time.ts';
import { ndjson, sandbox, type Sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';
import { startProxy } from '../support/proxy.ts';
import { firstDay, releaseHistory } from '../support/releases.ts';

const [artists, days] = [20, 60];
const sightings = releaseHistory(artists, days, { followed: days });
const quick = ['--models', 'LogisticRegression-lean'];

async function lakeOf(rows: object[]) {
  const lake = sandbox();
  lake.write('data/landing/events_1.json', ndjson(rows));
  await lake.json(['run']);
  return lake;
}

function copyOf(lake: Sandbox) {
  const copy = sandbox();
  cpSync(lake.path('data'), copy.path('data'), { recursive: true });
  return copy;
}

function rowsOf(lake: Sandbox, target: string): Record<string, string>[] {
  const [header, ...lines] = lake
    .read(`artifacts/${target}_rows.csv`)
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return lines.map((cells) => Object.fromEntries(cells.map((cell, at) => [header![at], cell])));
}

const named = (results: any[], name: string) => results.find(({ model }) => model === name);
const failure = (code: number, message: string) => ({ code, stderr: expect.stringContaining(message) });

let untrained: Sandbox;
let lake: Sandbox;
let trained: any;

beforeAll(async () => {
  const other = { ...sightings[0], text: 'How to cook rice', video_id: 'rice', author_id: 'cook' };
  untrained = await lakeOf([...sightings, other]);
  lake = copyOf(untrained);
  trained = await lake.json(['train', '--export-rows']);
});

describe('the tier model', () => {
  test('pareto.json has every candidate, the true front and a saved model', () => {
    const report = JSON.parse(lake.read('artifacts/pareto.json'));
    const { results, selected } = report;
    expect(report).toEqual(trained.tier);
    expect(report).toMatchObject({ rows: artists * days, artists, as_of: '2026-03-01' });
    expect(named(results, 'RandomForest')).toMatchObject({ feat_count: 8, train_count: 960, test_count: 240 });
    expect(named(results, 'RandomForest').accuracy).toBeGreaterThan(0.85);
    expect(named(results, 'ml-random-forest').train_count).toBe(250);

    const costs = (result: any) => [-result.f1, -result.accuracy, result.latency_ms, result.feat_count];
    const beats = (a: number[], b: number[]) => a.every((cost, at) => cost <= b[at]!) && String(a) !== String(b);
    const front = results.filter((result: any) => !results.some((other: any) => beats(costs(other), costs(result))));
    expect(report.pareto).toMatchObject(front);
    expect(named(front, selected).f1).toBe(Math.max(...results.map(({ f1 }: any) => f1)));
    expect(existsSync(lake.path(`${report.model_path}/model.onnx`))).toBe(true);

    const tested = rowsOf(lake, 'tier').filter(({ split }) => split === 'test');
    const right = tested.filter((row) => row.tier === row.predicted_tier);
    expect(named(results, selected).accuracy).toBe(right.length / tested.length);
  });

  test('the simulator follows engagement, derives what it can and refuses nonsense', async () => {
    const set = (settings: string) => ['predict', ...settings.split(' ').flatMap((setting) => ['--set', setting])];
    const small = await lake.json(set('total_engagement=500 total_videos=20 growth_rate_7d=10 growth_rate_30d=15'));
    expect(small).toMatchObject({ predicted_tier: 4, features: { avg_engagement: 25, momentum: -5 } });
    expect((await lake.run(set('total_engagement=90,000,000'))).stdout).toMatch(/^Tier 1, .*does not forecast/);
    expect(await lake.run(set('views=1'))).toMatchObject(failure(2, 'The features are: total_engagement'));
    expect(await lake.run(set('total_videos=many'))).toMatchObject(failure(2, 'a number'));
    expect(await lake.run(set('total_videos=-1'))).toMatchObject(failure(2, 'below 0'));
  });
});

describe('the tier forecast', () => {
  test('is scored beside the baselines on a final period', () => {
    const { results, baselines, verdict, final_period } = JSON.parse(lake.read('artifacts/forecast.json'));
    expect(verdict).toMatch(/every baseline/);
    expect(baselines.map(({ model }: any) => model)).toEqual([
      'same-as-last-period',
      'commonest-tier',
      'last-day',
      'last-3-days',
      'smaller-of-two',
    ]);
    for (const metric of ['accuracy', 'f1', 'macro_f1', 'precision_at_5', 'brier']) {
      for (const result of [...results, ...baselines]) expect(result[metric]).toBeTypeOf('number');
    }
    expect(final_period).toEqual({ train_until: '2026-02-04', test_from: '2026-02-12', test_until: '2026-02-22' });
    // Two of the twenty artists are in Tier 1, so a blind pick finds a tenth.
    expect(baselines[1].top_class_at_5).toBeCloseTo(0.1, 9);
    expect(baselines[1].precision_at_5).toBeCloseTo(5 / 20, 9);
    const final = rowsOf(lake, 'forecast').filter(({ as_of }) => as_of! >= '2026-02-12');
    expect(baselines[0].accuracy).toBe(final.filter((row) => row.tier_period === row.next_tier).length / final.length);
  });

  test('learns from the gains up to a day, and is labelled by the seven days after it', () => {
    const videos = sightings.filter((row) => row.video_id.startsWith('video-0-'));
    const viewsBy = (day: number) => {
      const seen = videos.filter((row) => row.fetched_at < firstDay + (day + 1) * dayMs);
      return [...new Map(seen.map((row) => [row.video_id, row.view_count!])).values()].reduce((a, b) => a + b, 0);
    };
    const expected = Array.from({ length: days - 7 }, (_, day) => {
      const [weekAgo, yesterday, today, inAWeek] = [-7, -1, 0, 7].map((offset) => viewsBy(day + offset));
      return [dayOf(firstDay + day * dayMs), today! - yesterday!, today! - weekAgo!, inAWeek! - today!].join();
    });
    const own = rowsOf(lake, 'forecast').filter(({ artist }) => videos[0]!.text.startsWith(`${artist} `));
    expect(own.map((row) => [row.as_of, row.gain_1d, row.gain_period, row.next_gain].join())).toEqual(expected);
  });

  test('has no look-ahead: rows fetched later leave earlier features and labels unchanged', async () => {
    const cut = firstDay + 45 * dayMs;
    const growing = await lakeOf(sightings.filter((row) => row.fetched_at < cut));
    const learn = async () => {
      await growing.json(['train', ...quick, '--export-rows', '--no-mlflow']);
      const isInput = ([name]: string[]) => !/^(p_tier|predicted|split)/.test(name!);
      return ['tier', 'forecast'].map((target) =>
        rowsOf(growing, target).map((row) => Object.entries(row).filter(isInput)),
      );
    };
    const earlier = await learn();
    expect(earlier.map((rows) => rows.length)).toEqual([45 * artists, 38 * artists]);

    // Among the later rows is a hit that was published in the earlier days, but only found after them.
    const lateFind = { ...sightings[0], video_id: 'late', ts: cut - 12 * dayMs, fetched_at: cut, view_count: 1e9 };
    growing.write(
      'data/landing/events_2.json',
      ndjson([...sightings.filter((row) => row.fetched_at >= cut), lateFind]),
    );
    await growing.json(['run']);
    const later = await learn();
    expect(later.map((rows) => rows.length)).toEqual([60 * artists, 53 * artists]);
    expect(later.map((rows, target) => rows.slice(0, earlier[target]!.length))).toEqual(earlier);
    expect(existsSync(growing.path('artifacts/mlruns'))).toBe(false);
  });

  test("predict lists every named artist by its chance of Tier 1, with gold's tier", async () => {
    const { predictions } = await lake.json(['predict']);
    const gold = await lake.query("SELECT artist, tier FROM gold WHERE artist <> 'OTHER'");
    const tiers = (rows: any[]) => Object.fromEntries(rows.map(({ artist, tier }) => [artist, tier]));
    expect(tiers(predictions)).toEqual(tiers(gold));
    const chances = predictions.map(({ probabilities }: any) => probabilities[0]);
    expect(chances).toEqual(chances.toSorted((a: number, b: number) => b - a));
    for (const { probabilities, predicted_tier } of predictions) {
      expect(probabilities.reduce((sum: number, chance: number) => sum + chance)).toBeCloseTo(1, 5);
      expect(probabilities[predicted_tier - 1]).toBeGreaterThan(0);
    }
    expect(predictions[0].reasons[0].effect).toBeGreaterThan(0);
  });

  test('falls to a baseline when the ranking never changes', async () => {
    const steadyViews = (row: (typeof sightings)[0], rank: number) =>
      Array.from({ length: 33 }, (_, day) => ({
        ...row,
        fetched_at: row.fetched_at + day * dayMs,
        view_count: 100 * (rank + 1) * (day + 1),
      }));
    const steady = await lakeOf(sightings.filter((row) => row.post_id.endsWith('-0-0')).flatMap(steadyViews));
    const { stdout } = await steady.run(['train', '--target', 'forecast', ...quick]);
    expect(stdout).toContain('No model beat every baseline');
    expect(JSON.parse(steady.read('artifacts/forecast.json')).selected).toBe('same-as-last-period');
    const { predictions } = await steady.json(['predict']);
    expect(predictions.map((row: any) => row.predicted_tier)).toEqual(predictions.map((row: any) => row.tier));
    expect(predictions[0].probabilities).toEqual([1, 0, 0, 0]);
  });

  test('gives one plain verdict, and the statistics with --verbose', async () => {
    const own = copyOf(untrained);
    const printed = async (...flags: string[]) =>
      (await own.run(['train', '--target', 'forecast', '--no-mlflow', ...quick, ...flags])).stdout;
    const plain = await printed();
    expect(plain).toContain('On past weeks such forecasts were off by');
    expect(plain).not.toMatch(/the best simple rule by|lead of/);
    expect(await printed('--verbose')).toContain('the best simple rule by');
  });

  test('says how much more data it needs', async () => {
    const short = await lakeOf(sightings.filter((row) => row.fetched_at < firstDay + dayMs));
    expect(await short.run(['train'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/least 30 rows .* has 20 /),
    });

    expect(await short.run(['predict'])).toMatchObject(failure(1, 'two days'));

    const waiting = copyOf(untrained);
    const env = { MLFLOW_TRACKING_URI: 'file:elsewhere', MLFLOW_EXPERIMENT_NAME: "/Users/kim/it's K-POP" };
    const { code, stdout } = await waiting.run(['train', '--horizon', '30d', ...quick], { env });
    expect(code).toBe(0);
    expect(waiting.read('elsewhere/1/meta.yaml')).toContain(env.MLFLOW_EXPERIMENT_NAME);
    expect(stdout).toMatch(/needs 102 days of fetches, and there are only 60[^]*does not forecast/);
    expect(await waiting.run(['train', '--horizon', '30d', '--target', 'forecast'])).toMatchObject(failure(1, '102'));
    expect(await waiting.run(['train', '--models', 'svm'])).toMatchObject(failure(2, 'RandomForest'));
  });
});

describe('tracking', () => {
  test('simultaneous runs are all recorded, repeat earlier scores, and leave a report that matches its model', async () => {
    const shared = copyOf(untrained);
    const tried = ['RandomForest-lean', 'ml-logistic-regression'];
    const runs = await Promise.all(tried.map((model) => shared.json(['train', '--target', 'tier', '--models', model])));
    runs.forEach(({ tier }, at) => expect(tier.results[0].f1).toBe(named(trained.tier.results, tried[at]!).f1));
    const report = JSON.parse(shared.read('artifacts/pareto.json'));
    const simulate = ['predict', '--set', 'total_engagement=5'];
    expect((await shared.json(simulate)).model).toBe(report.selected);
    expect(readdirSync(shared.path('artifacts/mlruns'))).toHaveLength(1);

    const { model_path, run_id, results } = runs[0].tier;
    expect((await shared.json(['runs'])).runs.find((run: any) => run.run_id === run_id)).toMatchObject({
      table_versions: { silver_daily: 0 },
      models: [{ selected: true, model_path, params: { num_trees: 50, seed: 42 }, metrics: { f1: results[0].f1 } }],
    });
    const { stdout } = await shared.run(['runs', '--compare']);
    for (const text of [...tried, run_id, runs[1].run_id]) expect(stdout).toContain(text);

    // Only the model that lost the race, and its run, are of no more use. Nothing goes before its age.
    const foreign = shared.write(`artifacts/mlruns/1/${'a'.repeat(32)}/meta.yaml`, 'run_name: theirs');
    const later = testContext({ now: () => Date.now() + 10 * dayMs }, shared.dir);
    expect(await pruneModels(later, { olderThanMs: 11 * dayMs })).toEqual({ models: 0, mlflow_runs: 0, bytes: 0 });
    const planned = await pruneModels(later, { olderThanMs: 9 * dayMs, dryRun: true });
    expect(planned).toMatchObject({ models: 1, mlflow_runs: 1 });
    expect(await pruneModels(later, { olderThanMs: 9 * dayMs })).toEqual(planned);
    expect(readdirSync(shared.path('artifacts/models')).map((name) => `artifacts/models/${name}`)).toEqual([
      report.model_path,
    ]);
    expect([readdirSync(shared.path('artifacts/mlruns/1')).length, existsSync(foreign)]).toEqual([3, true]);

    shared.write(`${report.model_path}/model.json`, '{}');
    expect(await shared.run(simulate)).toMatchObject(failure(1, 'damaged'));
  });

  test('a server that refuses or is gone loses no model, and no secret is shown or stored', async () => {
    const requests: IncomingMessage[] = [];
    const server = createServer((request, response) => {
      requests.push(request);
      if (request.url!.startsWith('/unlisted/')) response.writeHead(403).end('Invalid Host header');
      else response.writeHead(401).end();
    });
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void server.close());
    const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
    const own = copyOf(untrained);
    const train = (uri: string, env = {}) =>
      own.run(['train', '--target', 'tier', ...quick], { env: { MLFLOW_TRACKING_URI: uri, ...env } });

    const refused = await train(`http://${host}/team/`, { MLFLOW_TRACKING_TOKEN: 'hidden-token' });
    await train(`http://${host}`, { MLFLOW_TRACKING_USERNAME: 'user', MLFLOW_TRACKING_PASSWORD: 'hidden-word' });
    const authorizations = requests.map(({ headers }) => headers.authorization);
    expect(authorizations).toEqual(['Bearer hidden-token', `Basic ${btoa('user:hidden-word')}`]);
    expect(requests[0]!.url).toBe('/team/api/2.0/mlflow/experiments/get-by-name?experiment_name=train_pareto');
    expect(refused).toMatchObject(failure(0, 'MLFLOW_TRACKING_TOKEN'));

    const unlisted = await train(`http://${host}/unlisted`);
    expect(unlisted).toMatchObject(failure(0, '--allowed-hosts'));
    expect(unlisted.stderr).not.toContain('MLFLOW_TRACKING_TOKEN');

    const proxy = await startProxy();
    onTestFinished(proxy.close);
    await train(`http://${host}`, { HTTP_PROXY: proxy.url, MLFLOW_EXPERIMENT_NAME: '/Shared/k pop' });
    expect(proxy.seen).toEqual([
      `GET http://${host}/api/2.0/mlflow/experiments/get-by-name?experiment_name=%2FShared%2Fk%20pop`,
    ]);

    // The server keeps its port, but now drops every connection.
    server.on('connection', (socket) => socket.destroy());
    const gone = await train(`http://user:hidden-word@${host}`);
    expect(gone).toMatchObject(failure(0, 'cannot be reached'));
    const files = readdirSync(own.dir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    expect(files.filter((file) => file.name === 'model.onnx' && file.parentPath.includes('mlruns'))).toHaveLength(5);
    const stored = files.map((file) => readFileSync(`${file.parentPath}/${file.name}`, 'latin1'));
    expect(JSON.stringify([refused, gone, stored]).includes('hidden-')).toBe(false);
  });
});
