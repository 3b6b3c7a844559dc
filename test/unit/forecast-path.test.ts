// Whatever a video's counts and the fitted numbers are, its forecast keeps its order and never takes views back.
import { expect, test } from 'vitest';
import type { VideoRow } from '../../src/pipelines/kpop/forecast/features.ts';
import { applyForecaster, untrainedForecaster } from '../../src/pipelines/kpop/forecast/forecaster.ts';
import { viewsByDay } from '../../src/pipelines/kpop/forecast/video-path.ts';
import { byTopFiveChance } from '../../src/pipelines/kpop/forecast/words.ts';
import { seededRandom } from '../../src/runtime/random.ts';

const day = 20_000;

function videoOf(overrides: Partial<VideoRow>): VideoRow {
  const paces = { decayed_1d: 7000, decayed_2d: 7000, decayed_3d: 7000, decayed_7d: 7000 };
  const recent = { last_1d: 7000, last_3d: 7000, last_7d: 7000 };
  const times = { day, day_end: day + 1, measured_until: day + 0.5, published: 0, age: day };
  const facts = {
    video_id: 'v',
    artist: 'A',
    counts_for: null,
    place: 1,
    view_count: 1e6,
    is_song: false,
    shared_swing: 1,
  };
  return { ...paces, ...recent, ...times, ...facts, ...overrides };
}

test('low ≤ expected ≤ high, and none of the three falls with time', () => {
  const random = seededRandom(22);
  const size = (digits: number) => (random() < 0.15 ? 0 : 10 ** (random() * (digits + 1) - 1));
  const faults = [];
  for (let trial = 0; trial < 600; trial++) {
    const measured_until = day + random() - (random() < 0.3 ? 8 * random() : 0);
    const published = random() < 0.1 ? 0 : measured_until - size(3) / 10;
    const video = videoOf({
      measured_until,
      published,
      age: day + 1 - published,
      view_count: random() < 0.05 ? null : Math.round(size(10)),
      decayed_1d: size(9),
      decayed_7d: size(9),
      is_song: random() < 0.5,
      shared_swing: 0.5 + 1.5 * random(),
      place: random() < 0.8 ? 1 : 1e6,
    });
    const horizon = [1, 3, 7, 30][trial % 4]!;
    const spread = [-3 * random(), 3 * random()];
    const videoSpreads = trial % 3 === 0 ? { 'old 5': spread, 'new song': spread, 'young 1': spread } : {};
    const [forecast] = applyForecaster({ ...untrainedForecaster(horizon, false), videoSpreads }, [], [video]).videos;
    const { low, expected, high } = forecast!;
    let before = { low: video.view_count ?? 0, total: video.view_count ?? 0, high: video.view_count ?? 0 };
    const holds = viewsByDay(forecast!, horizon, 90).every((now) => {
      const rises = now.low >= before.low && now.total >= before.total && now.high >= before.high;
      before = now;
      return rises && now.low <= now.total && now.total <= now.high && Number.isFinite(now.high) && now.views >= 0;
    });
    if (!holds || !(low <= Math.round(expected) && Math.round(expected) <= high)) faults.push(forecast);
  }
  expect(faults.slice(0, 3)).toEqual([]);
});

test('the rule keeps a steady pace, follows a fall further than a rise, and lets a new clip fade', () => {
  const expectedOf = (overrides: Partial<VideoRow>, forecaster = untrainedForecaster(7, false)) =>
    applyForecaster(forecaster, [], [videoOf(overrides)]).videos[0]!.expected;
  expect(expectedOf({})).toBe(7000);
  expect(7000 / expectedOf({ decayed_1d: 3500 })).toBeGreaterThan(expectedOf({ decayed_1d: 14_000 }) / 7000);
  // Every video had a slow day, so this one's says less.
  expect(expectedOf({ decayed_1d: 3500, shared_swing: 0.5 })).toBeGreaterThan(expectedOf({ decayed_1d: 3500 }));
  expect(expectedOf({ age: 1, is_song: true })).toBe(7000);
  expect(expectedOf({ age: 1 })).toBeLessThan(5000);

  // A model that was saved without a rule was tested with the last day's pace.
  const saved = { ...untrainedForecaster(7, false), rule: undefined };
  expect(expectedOf({ age: 1, decayed_1d: 14_000 }, saved)).toBe(14_000);
});

test('acts whose chances read the same are ordered by their views', () => {
  const acts = [
    { top_five_chance: 0.002, expected_views: 13.1e6 },
    { top_five_chance: null, expected_views: null },
    { top_five_chance: 0.001, expected_views: 16.3e6 },
    { top_five_chance: 0.3, expected_views: 9e6 },
  ];
  expect(acts.sort(byTopFiveChance).map((act) => act.expected_views)).toEqual([9e6, 16.3e6, 13.1e6, null]);
});
