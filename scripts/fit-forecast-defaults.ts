// Fits the untrained forecast to lakes of real series, and writes src/pipelines/kpop/forecast/defaults.json. First it
// prints how a fit to each lake's earlier days scores on its later ones. docs/training.md has the commands.
import { writeFile } from 'node:fs/promises';
import { register } from 'node:module';
import { basename } from 'node:path';
import type { Context } from '../src/engine/context.ts';
import { createDuckDb } from '../src/engine/duckdb/engine.ts';
import { localStore } from '../src/lake/local-store.ts';
import { mean, sum } from '../src/ml/metrics.ts';
import { median } from '../src/ml/quantile/quantile.ts';
import type { Forecaster } from '../src/pipelines/kpop/forecast/forecaster.ts';
import type { History, PastVideo } from '../src/pipelines/kpop/forecast/history.ts';
import type { DecayRule, Following } from '../src/pipelines/kpop/forecast/video-views.ts';
import { createLog } from '../src/runtime/log.ts';

// These import SQL files, so they are loaded after the hook.
register('./asset-hooks.js', import.meta.url);
const { calibrate, scoresOf } = await import('../src/pipelines/kpop/forecast/backtest.ts');
const { applyForecaster, untrainedForecaster } = await import('../src/pipelines/kpop/forecast/forecaster.ts');
const { between, readHistory } = await import('../src/pipelines/kpop/forecast/history.ts');
const { dayName, openSource } = await import('../src/pipelines/kpop/forecast/source.ts');
const { byRule, isBusy, videoGroups } = await import('../src/pipelines/kpop/forecast/video-views.ts');

interface Lake {
  name: string;
  isChart: boolean;
  history: History;
}

type Defaults = Pick<Forecaster, 'videoSpreads' | 'actSpreads'> & { rule: DecayRule };

const horizon = 7;
const earlierShare = 0.6;
const tenths = Array.from({ length: 11 }, (_, index) => index / 10);
const output = new URL('../src/pipelines/kpop/forecast/defaults.json', import.meta.url);

async function readLake(folder: string): Promise<Lake> {
  const log = createLog('warn');
  const local = createDuckDb({}, log);
  const source = await openSource({ store: localStore(folder), engine: local, local, log } as unknown as Context);
  const history = await readHistory(source, horizon);
  await local.close();
  return { name: basename(folder), isChart: source.isChart, history };
}

/** The earlier days' outcomes are all known before the later days begin. */
function split(lake: Lake): { earlier: Lake; later: Lake } {
  const days = lake.history.acts.map(({ day }) => day);
  const cut = Math.floor(days[0]! + earlierShare * (days.at(-1)! - days[0]!));
  return {
    earlier: { ...lake, history: between(lake.history, -Infinity, cut - horizon - 1) },
    later: { ...lake, history: between(lake.history, cut + 1, Infinity) },
  };
}

function wapeOf(videos: PastVideo[], expect: (video: PastVideo) => number): number {
  const error = sum(videos.map((video) => video.weight * Math.abs(expect(video) - video.actual!)));
  return error / sum(videos.map((video) => video.weight * video.actual!));
}

/** Each lake counts once, whatever its size. Charts are left out: only videos that kept their pace have outcomes there. */
function fitRule(lakes: Lake[]): DecayRule {
  const aged = (from: number, until: number): PastVideo[][] =>
    lakes
      .filter(({ isChart }) => !isChart)
      .map(({ history }) =>
        history.videos.filter((v) => isBusy(v) && v.actual !== null && v.age >= from && v.age < until),
      );
  const fadingOf = (from: number, until: number): number => {
    const ratios = aged(from, until).map((videos) =>
      median(videos.filter(({ is_song }) => !is_song).map((video) => (1 + video.actual!) / (1 + video.decayed_1d))),
    );
    return mean(ratios);
  };
  const fading = { new: fadingOf(0, 3), young: fadingOf(3, 7) };
  const followingOf = (from: number, until: number): Following => {
    // Each day counts once too, so that a week in which the source misbehaved does not decide.
    const samples = aged(from, until).map((videos) =>
      [...new Set(videos.map(({ day }) => day))].map((day) => videos.filter((video) => video.day === day)),
    );
    const lossOf = (tried: Following): number => {
      const expect = (video: PastVideo): number => byRule({ fading, recent: tried, old: tried }, video);
      return sum(samples.map((days) => mean(days.map((videos) => Math.log(0.01 + wapeOf(videos, expect))))));
    };
    const grid = tenths.flatMap((fall) => tenths.map((rise) => ({ fall, rise })));
    const losses = grid.map(lossOf);
    return grid[losses.indexOf(Math.min(...losses))]!;
  };
  return { fading, recent: followingOf(7, 30), old: followingOf(30, Infinity) };
}

function forecast({ isChart, history }: Lake, defaults: Partial<Defaults>): ReturnType<typeof applyForecaster> {
  return applyForecaster({ ...untrainedForecaster(horizon, isChart), ...defaults }, history.acts, history.videos);
}

/** Charts do count for the ranges, which must have room for the hits. */
function fitDefaults(lakes: Lake[]): Defaults {
  const rule = fitRule(lakes);
  const tested = lakes.map((lake) => forecast(lake, { rule }));
  const { videoSpreads, actSpreads } = calibrate(tested);
  // A release's upside has a long tail and few examples, so its range reaches the 95th percentile, within a width of ten.
  for (const group of ['new song', 'new large'].filter((name) => name in videoSpreads)) {
    const errors = tested
      .flatMap(({ videos }) => videos.filter((row) => videoGroups(row)[0] === group))
      .flatMap(({ video, expected }) => {
        const { actual } = video as PastVideo;
        return actual === null ? [] : Math.log1p(actual) - Math.log1p(expected);
      })
      .sort((a, b) => a - b);
    const below = videoSpreads[group]![0]!;
    videoSpreads[group] = [below, Math.min(errors[Math.floor(0.95 * errors.length)]!, below + Math.log(10))];
  }
  return { rule, videoSpreads, actSpreads: { catalogue: actSpreads.catalogue!, releases: actSpreads.releases! } };
}

function scoreLake(lake: Lake, defaults: Defaults): Record<string, string | number> {
  const tested = forecast(lake, defaults);
  const { videos, acts, top_five } = scoresOf([tested]);
  const known = tested.videos
    .map((row) => ({ ...row, video: row.video as PastVideo }))
    .filter(({ video }) => video.actual !== null);
  const old = known.map(({ video }) => video).filter(({ age }) => age > 30);
  const expected = new Map(known.map((row) => [row.video, row.expected]));
  const fresh = known.filter(({ video }) => video.age < 3);
  const percent = (share: number | undefined): string =>
    Number.isFinite(share) ? `${(100 * share!).toFixed(2)}%` : '';
  const shareOf = (holds: (row: (typeof fresh)[0]) => boolean): string =>
    percent(fresh.filter(holds).length / fresh.length);
  const unfitted = scoresOf([forecast(lake, { rule: undefined })]);
  return {
    from: dayName(lake.history.acts[0]!.day),
    until: dayName(lake.history.acts.at(-1)!.day),
    'old videos: forecasts': sum(old.map(({ weight }) => weight)),
    'old videos: error': percent(wapeOf(old, (video) => expected.get(video)!)),
    'old videos: error of last week': percent(wapeOf(old, (video) => video.last_7d)),
    'old videos: error of 7 x yesterday': percent(wapeOf(old, (video) => video.last_1d)),
    "old videos: error of the last day's pace": percent(wapeOf(old, (video) => video.decayed_1d)),
    'new videos: forecasts': fresh.length,
    'new videos: in range': shareOf(({ video, low, high }) => video.actual! >= low && video.actual! <= high),
    'new videos: above it': shareOf(({ video, high }) => video.actual! > high),
    'new videos: median high / low': median(fresh.map(({ low, high }) => high / Math.max(1, low))).toFixed(1),
    'all videos: error': percent(videos?.wape),
    "all videos: error of the last day's pace": percent(unfitted.videos?.wape),
    'all videos: in range': percent(videos?.coverage),
    'acts: error': percent(acts?.wape),
    "acts: error of the last day's pace": percent(unfitted.acts?.wape),
    'acts: in range': percent(acts?.coverage),
    'top five named': percent(top_five?.precision_at_5),
  };
}

const lakes: Lake[] = [];
for (const folder of process.argv.slice(2)) lakes.push(await readLake(folder));
if (lakes.every(({ isChart }) => isChart)) throw new Error('Give the folders of lakes, one of them a watch list.');

const splits = lakes.map(split);
const early = fitDefaults(splits.map(({ earlier }) => earlier));
console.log('Fitted to the earlier days:', early.rule);
for (const { later } of splits) console.log(later.name, scoreLake(later, early));

const rounded = (_: string, value: unknown): unknown => (typeof value === 'number' ? Number(value.toFixed(2)) : value);
await writeFile(output, `${JSON.stringify(fitDefaults(lakes), rounded, 2)}\n`);
