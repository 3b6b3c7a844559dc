// What `predict` answers, against sums made here from the sightings.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { generateWatchList } from '../../src/pipelines/kpop/demo/watch-list.ts';
import { listVideos } from '../../src/pipelines/kpop/forecast/video-path.ts';
import { preparePredictions } from '../../src/pipelines/kpop/train/predict.ts';
import { dayMs, hourMs } from '../../src/runtime/time.ts';
import { ndjson, realData, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';

const byKey = (rows: any[], key = 'artist') => Object.fromEntries(rows.map((row) => [row[key], row]));

test("days are the lake's, last week is the chart's, and a waiting premiere has no forecast", async () => {
  const lake = sandbox();
  // Ten past midnight in Seoul, which in UTC is still the day before.
  const first = Date.parse('2026-03-01T00:10+09:00');
  const daily = (video_id: string, text: string, ts: number, viewsOn: (day: number) => number, from = 0) =>
    Array.from({ length: 10 - from }, (_, index) => from + index).map((day) => ({
      ...{ video_id, text, ts, author_id: video_id },
      fetched_at: first + day * dayMs,
      view_count: viewsOn(day),
    }));
  const rows = [
    ...daily('steady', "aespa 'Steady' Official MV", Date.parse('2016-01-01'), (day) => 1e6 + 10_000 * day),
    ...daily('late', "ITZY 'Late' Official MV", Date.parse('2016-01-01'), (day) => 1e6 + 5000 * day, 6),
    ...daily('teaser', "aespa 'Soon' MV Teaser", first + 7 * dayMs - hourMs, (day) => 10 * day, 7),
    ...daily('waiting', "aespa 'Soon' Official MV", first + 8 * dayMs - hourMs, () => 0, 8),
  ];
  lake.write('data/landing/events_1.json', ndjson(rows));
  await lake.json(['run', '--timezone', 'Asia/Seoul']);

  const forecast = await lake.json(['predict', '--videos']);
  expect(forecast).toMatchObject({ as_of: '2026-03-10', from: '2026-03-11', timezone: 'Asia/Seoul' });
  const videos = byKey(forecast.videos, 'video_id');
  expect(Object.keys(videos).sort()).toEqual(['late', 'steady', 'teaser']);
  expect(videos.steady).toMatchObject({ views_last_7d: 70_000, is_last_7d_partial: false });
  expect(videos.steady.expected_views / 70_000).toBeCloseTo(1, 2);
  const [acts, chart] = [byKey(forecast.predictions), byKey((await lake.json(['chart', '--period', 'week'])).rows)];
  expect(acts.AESPA).toMatchObject({ views_last_7d: chart.AESPA.views, comeback_due: true, teaser_day: '2026-03-07' });
  expect(acts.ITZY).toMatchObject({ views_last_7d: chart.ITZY.views, is_last_7d_partial: true });

  const { stdout } = await lake.run(['predict', '--lang', 'ko', '--out', lake.path('next.csv')]);
  expect(stdout).toMatch(/에스파 aespa.*7\.01만/);
  expect(stdout.replace(/`[^`]*`|aespa|ITZY/g, '')).not.toMatch(/[A-Za-z]{3}/);
  const [header, top] = readFileSync(lake.path('next.csv'), 'utf8').replace('\ufeff', '').split(/\r?\n/);
  const { expected_views, low, high } = acts.AESPA;
  expect(header).toMatch(/^artist,name,expected_views,low,high,/);
  expect(top).toContain(`AESPA,에스파 aespa,${expected_views},${low},${high},`);
  expect(await lake.json(['predict', '--videos', '--lang', 'ko'])).toEqual(forecast);
});

test('retention changes no retrained forecast', async () => {
  const lastFetchAt = Date.parse('2026-03-31T12:00Z');
  const lake = sandbox({ PIPELINE_NOW: '2026-03-31T13:00:00Z' });
  lake.write('data/landing/events_1.json', ndjson(generateWatchList({ acts: 7, days: 60, lastFetchAt })));
  await lake.json(['run']);
  const retrained = async () => {
    const { views } = (await lake.json(['train', '--target', 'forecast', '--models', 'lr', '--no-mlflow'])).forecast;
    // Each candidate's scores show a change, whichever of them is chosen.
    const scores = views.results.map((row: any) => [row.video_wape, row.act_wape]);
    return { scores, model: views.model_path, predictions: (await lake.json(['predict'])).predictions };
  };
  const before = await retrained();
  await lake.json(['maintain', '--retain', '30d']);
  const [{ expired }] = await lake.query('SELECT count(*) AS expired FROM silver_events WHERE is_expired');
  expect(expired).toBeGreaterThan(1000);
  expect(await retrained()).toEqual(before);
});

describe.skipIf(!realData)("on BLACKPINK's channels", () => {
  const path = (name: string) => `${realData}/youtube/kpop/${name}.csv.gz`;

  test('the untrained rule beats "last week" and "7 × yesterday" for old videos', async () => {
    const series = new Map<string, [time: number, views: number][]>();
    for (const line of gunzipSync(readFileSync(path('blackpink_daily')))
      .toString()
      .trim()
      .split('\n')
      .slice(1)) {
      const [published, fetched, views] = line.split(',').slice(-4);
      const id = line.slice(0, line.indexOf(','));
      if (!published) series.set(id, [...(series.get(id) ?? []), [Date.parse(fetched!), Number(views)]]);
    }
    const viewsAt = (points: [number, number][], time: number) => {
      const next = points.findIndex(([at]) => at >= time);
      if (next < 1) return NaN;
      const [[t0, v0], [t1, v1]] = [points[next - 1]!, points[next]!];
      return v0 + ((v1 - v0) * (time - t0)) / (t1 - t0);
    };
    const lake = sandbox();
    await lake.json(['run', '--from', path('blackpink_daily')]);
    const errors = { ours: 0, lastWeek: 0, yesterday: 0 };
    const context = testContext({}, lake.dir);
    for (let end = Date.parse('2021-03-25'); end <= Date.parse('2021-04-23'); end += dayMs) {
      const asOf = new Date(end - 1).toISOString().slice(0, 10);
      const videos = await listVideos((await preparePredictions(context, { asOf }))!, String, Infinity);
      for (const { video_id, expected_views } of videos.filter((row) => series.has(row.video_id))) {
        const points = series.get(video_id)!;
        const [now, views] = points.findLast(([at]) => at < end)!;
        const actual = viewsAt(points, end + 7 * dayMs) - viewsAt(points, end);
        const lastWeek = views - viewsAt(points, now - 7 * dayMs);
        if (Number.isNaN(actual + lastWeek)) continue;
        errors.ours += Math.abs(expected_views - actual);
        errors.lastWeek += Math.abs(lastWeek - actual);
        errors.yesterday += Math.abs(7 * (views - viewsAt(points, now - dayMs)) - actual);
      }
    }
    expect(errors.ours).toBeGreaterThan(0);
    expect(errors.ours / Math.min(errors.lastWeek, errors.yesterday)).toBeLessThan(0.92);
  });

  test('frozen counts leave the forecast at the pace before them, and it says so', async () => {
    const lake = sandbox();
    await lake.json(['run', '--from', path('blackpink_frozen_tail')]);
    const { predictions, frozen_notice } = await lake.json(['predict']);
    expect(byKey(predictions).BLACKPINK.expected_views / 90e6).toBeCloseTo(1, 0.4);
    expect(frozen_notice).toMatch(/2021-07/);
    expect((await lake.run(['predict'])).stdout.replaceAll('\n', ' ')).toContain(frozen_notice);
  });
});
