// The views forecast on one generated watch list, in this process.
import { beforeAll, expect, test } from 'vitest';
import type { Context } from '../../src/engine/context.ts';
import { shuffledRows } from '../../src/ml/dataset.ts';
import { planWalkForward } from '../../src/ml/walk-forward.ts';
import { generateWatchList } from '../../src/pipelines/kpop/demo/watch-list.ts';
import { backtest } from '../../src/pipelines/kpop/forecast/backtest.ts';
import { breakoutKind } from '../../src/pipelines/kpop/forecast/breakouts.ts';
import {
  chooseBreakoutRule,
  fitBreakouts,
  fitTopFive,
  fitVideoModel,
  outcomeOf,
  videoCandidates,
} from '../../src/pipelines/kpop/forecast/fit.ts';
import { applyForecaster, untrainedForecaster } from '../../src/pipelines/kpop/forecast/forecaster.ts';
import { between, type History, type PastVideo, readHistory } from '../../src/pipelines/kpop/forecast/history.ts';
import type { BreakoutResult } from '../../src/pipelines/kpop/forecast/report.ts';
import { scoreBreakouts, scoreTopFive, scoreViews } from '../../src/pipelines/kpop/forecast/scores.ts';
import { openSource } from '../../src/pipelines/kpop/forecast/source.ts';
import { loadPredictions } from '../../src/pipelines/kpop/train/predict.ts';
import { runTrain } from '../../src/pipelines/kpop/train/train.ts';
import { dayMs } from '../../src/runtime/time.ts';
import { ndjson } from '../support/cli.ts';
import { testContext } from '../support/context.ts';
import { runKpop } from '../support/kpop-steps.ts';

const lastFetchAt = Date.parse('2026-03-31T12:00Z');
const rows = generateWatchList({ acts: 9, days: 70, lastFetchAt });
const context = testContext();
let history: History;
let before: { forecast: unknown; history: History };

async function land(lake: Context, name: string, sightings: object[]) {
  await lake.store.create(`data/landing/events_${name}.json`, ndjson(sightings));
  await runKpop(lake, {});
}

const forecastOf = async (asOf?: string) => {
  const { videos, ...forecast } = (await loadPredictions(context, { asOf, videos: Infinity }))!;
  return { ...forecast, videos: videos!.map((video) => ({ ...video, title: null, kind: null })) };
};

beforeAll(async () => {
  const cut = Date.parse('2026-03-07');
  const [earlier, later] = [true, false].map((side) => rows.filter((row) => row.fetched_at! < cut === side));
  await land(context, '1', earlier!);
  await runTrain(context, { target: 'forecast', models: ['LogisticRegression-lean'], mlflow: false });
  before = { forecast: await forecastOf(), history: await readHistory(await openSource(context), 7) };

  // Later, every teaser is retitled as an MV, and a hit from the earlier days is found.
  const retitled = later!.map((row) => ({ ...row, text: row.text.replace(/MV Teaser|Concept Film/, 'Official MV') }));
  const lateFind = { ...rows[0], video_id: 'late', ts: cut - 3 * dayMs, fetched_at: cut + dayMs, view_count: 1e6 };
  await land(context, '2', [...retitled, lateFind]);
  history = await readHistory(await openSource(context), 7);
});

test('later rows never change an earlier forecast, nor the features that it was trained on', async () => {
  expect(before.forecast).toMatchObject({ as_of: '2026-03-06', is_tested: true });
  expect(await forecastOf('2026-03-06')).toEqual(before.forecast);

  const same = between(history, -Infinity, before.history.acts.at(-1)!.day);
  expect(same.acts.some((act) => act.teaser_views !== null)).toBe(true);
  // The late find does change what happened, though not what was known.
  const known = ({ videos, acts }: History) => [videos, acts.map((act) => ({ ...act, actual: 0, in_top_five: 0 }))];
  expect(known(same)).toEqual(known(before.history));
});

test('the final period takes no part in the choice', async () => {
  const plan = planWalkForward([...new Set(history.acts.map(({ day }) => day))], 8)!;
  const [earlier, final] = [
    between(history, 0, plan.final.testFrom - 1),
    between(history, plan.final.testFrom, Infinity),
  ];
  const byRule = applyForecaster(untrainedForecaster(7, false), final.acts, final.videos);
  const asTheRuleSaid = {
    videos: [...earlier.videos, ...final.videos.map((row, at) => ({ ...row, actual: byRule.videos[at]!.expected }))],
    acts: [...earlier.acts, ...final.acts.map((row, at) => ({ ...row, actual: byRule.acts[at]!.expected }))],
  };
  const options = { horizon: 7, isChart: false, seed: 1 };
  const honest = await backtest(history, plan, options);
  const rigged = await backtest(asTheRuleSaid, plan, options);

  expect(honest.forecaster.name).not.toBe('decay-rule');
  expect(honest.final.videos!.lead.estimate).toBeGreaterThan(0);
  expect(rigged.results[0]).toMatchObject({ model: 'decay-rule', video_wape: 0 });
  expect([rigged.forecaster.name, rigged.validation]).toEqual([honest.forecaster.name, honest.validation]);
});

test.each([1, 2])('models that learn from shuffled labels beat no baseline (shuffle %i)', (seed) => {
  const middle = history.acts[history.acts.length >> 1]!.day;
  const [train, later] = [between(history, 0, middle - 9), between(history, middle, Infinity)];
  const shuffled = <Row>(items: Row[], key: keyof Row) =>
    shuffledRows(items.length, seed).map((other, at) => ({ ...items[at]!, [key]: items[other]![key] }));
  const untrained = untrainedForecaster(7, false);

  for (const candidate of videoCandidates.filter(({ learner }) => learner)) {
    const videoModel = fitVideoModel(candidate, shuffled(train.videos, 'actual'), seed);
    const cases = applyForecaster({ ...untrained, videoModel }, [], later.videos).videos.flatMap((forecast) => {
      const { actual } = forecast.video as PastVideo;
      return actual === null ? [] : { ...forecast, recent: forecast.video, actual };
    });
    const { wape, baselines } = scoreViews(cases)!;
    expect(wape).toBeGreaterThan(Math.max(...Object.values(baselines)));
  }

  const topFive = fitTopFive(applyForecaster(untrained, shuffled(train.acts, 'in_top_five'), train.videos).acts, false);
  const cases = applyForecaster({ ...untrained, topFive }, later.acts, later.videos).acts.map((forecast) => ({
    recent: forecast.act,
    chance: forecast.topFiveChance!,
    happened: outcomeOf(forecast).in_top_five!,
  }));
  expect(scoreTopFive(cases)!.lead.is_better).toBe(false);
});

test("a breakout is measured against the act's own four weeks, and named only by a rule that has tested well", () => {
  const day = history.acts.at(-1)!.day;
  const viewsOn = (when: number) =>
    rows
      .filter((row) => row.text.startsWith('BTS ') && Math.floor(row.fetched_at! / dayMs) === when)
      .reduce((sum, row) => sum + row.view_count!, 0);
  const bts = history.acts.findLast(({ artist }) => artist === 'BTS')!;
  expect(bts.usual_views! / ((viewsOn(day) - viewsOn(day - 28)) / 4)).toBeCloseTo(1, 4);

  const quiet = { ...bts, teaser_views: null, mv_published: null };
  const acts = [
    { ...quiet, usual_views: 100_000, last_7d: 200_000 },
    { ...quiet, usual_views: 100_000, last_7d: 200_000, mv_published: day },
    { ...quiet, usual_views: 100_000, last_7d: 199_000 },
    { ...quiet, usual_views: 1000, last_7d: 49_000 },
    { ...quiet, usual_views: null, last_7d: 1e9 },
  ];
  const breakouts = { rule: 'last-7-days' as const, model: fitBreakouts([], 7) };
  const named = applyForecaster({ ...untrainedForecaster(7, false), breakouts }, acts, []).acts;
  expect(named.map((act) => act.breakout && breakoutKind(act))).toEqual(['growth', 'comeback', false, false, false]);

  const score = (hits: number, picks: number) =>
    scoreBreakouts(Array.from({ length: picks }, (_, at) => ({ picked: true, happened: at < hits })));
  const tested = (onFolds: [number, number], finalHits: number): BreakoutResult[] => [
    { rule: 'last-day', ...score(finalHits, 4), validation: score(...onFolds) },
  ];
  expect(chooseBreakoutRule(tested([10, 20], 2))).toEqual({ rule: 'last-day', isUsable: true });
  for (const results of [tested([10, 40], 2), tested([3, 3], 2), tested([10, 20], 0)]) {
    expect(chooseBreakoutRule(results).isUsable).toBe(false);
  }
});
