// The chart and its surges on published data.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { inScope } from '../../src/engine/context.ts';
import { measurePeriod, openChartSource } from '../../src/pipelines/kpop/chart/source.ts';
import { findSurges } from '../../src/pipelines/kpop/chart/surges.ts';
import { chartOf, gainOf, readSeries, type Series } from '../support/chart-oracle.ts';
import { realData, type Sandbox, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';
import { serveDashboard } from '../support/dashboard.ts';
import { webhook } from '../support/webhook.ts';

const dayMs = 86_400_000;
const data = (path: string) => join(realData || '', 'youtube', path);
const startInSeoul = (day: string) => Date.parse(`${day}T00:00+09:00`);

/** Of the surges told on each day, how many stayed at twice their usual views in the week that followed. */
async function surgeRecord(lake: Sandbox, videos: Series[]) {
  const context = testContext({}, lake.dir);
  const source = await openChartSource(context);
  const told = new Map<string, boolean>();
  for (let at = Date.parse(source.firstDay!) + 16 * dayMs; at <= Date.parse(source.lastDay!) - 7 * dayMs; at += dayMs) {
    const day = new Date(at).toISOString().slice(0, 10);
    const { rows } = await inScope(context, async (context) =>
      findSurges(context, await measurePeriod(context, source, 1, day)),
    );
    for (const { video_id, usual_views } of rows.filter(({ started }) => Date.parse(started) === at - 2 * dayMs)) {
      const end = startInSeoul(day) + dayMs;
      const nextWeek = gainOf(
        videos.find(({ id }) => id === video_id)!,
        end,
        end + 7 * dayMs,
      );
      told.set(`${video_id} ${day}`, nextWeek! >= 2 * 7 * usual_views);
    }
  }
  return { told: told.size, stayed: [...told.values()].filter(Boolean).length };
}

describe.skipIf(!realData)('the tracker in Seoul', () => {
  const lake = sandbox();
  let videos: Series[];
  let artistOf: (video: Series) => string;

  beforeAll(async () => {
    videos = readSeries(data('tracker/sightings.csv.gz'));
    const lines = readFileSync(data('tracker_artists.csv'), 'utf8').trim().split(/\r?\n/);
    artistOf = ({ channel }) => lines.find((line) => line.includes(channel))!.split(',')[0]!;
    // With these weights, gold's engagement is views.
    const flags = ['--timezone', 'Asia/Seoul', '--like-weight', '0', '--comment-weight', '0'];
    await lake.json(['run', '--from', data('tracker'), '--artists', data('tracker_artists.csv'), ...flags]);
  }, 600_000);

  test.each([
    ['acts', 1, '2026-05-31'],
    ['acts', 7, '2026-05-31'],
    ['acts', 1, '2026-03-08'],
    ['acts', 7, '2026-04-19'],
    ['videos', 7, '2026-05-03'],
  ])(
    '%s over %i days to %s equal a plain calculation',
    async (of, days, date) => {
      const { rows } = await lake.json(['chart', of, '--period', `${days}d`, '--date', date, '--top', '100']);
      const end = startInSeoul(date) + dayMs;
      const [now, before] = [end, end - days * dayMs].map((until) =>
        chartOf(videos, of === 'acts' ? artistOf : ({ id }) => id, until - days * dayMs, until),
      );
      const standing = (chart: typeof now, key: string) => chart!.find((row) => row.key === key);
      const near = (views?: number) =>
        views === undefined ? null : expect.toSatisfy((ours) => Math.abs(ours - views) <= 1);
      const ranked = rows.filter((row: any) => row.rank);
      expect(ranked.map((row: any) => row.views)).toEqual(now!.slice(0, 100).map(({ views }) => near(views)));
      for (const row of ranked) {
        const key = row.video_id ?? row.artist;
        const [own, earlier] = [standing(now, key), standing(before, key)];
        expect(row, key).toMatchObject({ views: near(own!.views), previous_views: near(earlier?.views) });
        if (of === 'acts') expect([row.rank, row.previous_rank], key).toEqual([own!.rank, earlier?.rank ?? null]);
      }
    },
    120_000,
  );

  test("the chart, gold, predict, the act's page and the digest give one figure", async () => {
    const viewsBy = (rows: any[], key: string) =>
      Object.fromEntries(rows.map((row) => [row.artist, Math.round(row[key])]));
    const [day, week] = [await lake.json(['chart']), await lake.json(['chart', '--period', 'week'])];
    const weekly = viewsBy(week.rows, 'views');
    expect([week.to, week.rows.length]).toEqual(['2026-05-31', 23]);
    expect(viewsBy((await lake.json(['gold', '--period', '7d'])).ranking, 'total_engagement')).toEqual(weekly);
    expect(viewsBy((await lake.json(['predict'])).predictions, 'views_last_7d')).toEqual(weekly);

    const dashboard = await serveDashboard(lake);
    onTestFinished(async () => void (await dashboard.stop()));
    for (const { artist, views } of day.rows) {
      const page: any = await (await fetch(new URL(`/api/artist?name=${artist}`, dashboard.url))).json();
      expect([page.artist.gained_day.views, page.artist.gained_week.views]).toEqual([views, weekly[artist]]);
    }

    const hook = await webhook('/services/T01/B01/hook');
    await lake.json(['run'], {
      env: { PIPELINE_WEBHOOK_URL: hook.url, PIPELINE_CACHE_DIR: 'cache', PIPELINE_NOW: day.read_at },
    });
    const lines: string[] = hook.posts[0].text.split('\n\n')[1].split('\n');
    expect(lines.slice(1, 6).map((line) => Number(/: ([\d,]+)/.exec(line)![1]!.replaceAll(',', '')))).toEqual(
      day.rows.slice(0, 5).map((row: any) => row.views),
    );
  }, 300_000);

  test('surges stay up', async () => {
    expect(await surgeRecord(lake, videos)).toEqual({ told: 14, stayed: 14 });
  }, 900_000);
});

test.skipIf(!realData)(
  "most surges of BLACKPINK's videos stay up",
  async () => {
    const lake = sandbox();
    await lake.json(['run', '--from', data('kpop/blackpink_daily.csv.gz'), '--timezone', 'Asia/Seoul']);
    expect(await surgeRecord(lake, readSeries(data('kpop/blackpink_daily.csv.gz')))).toEqual({ told: 28, stayed: 24 });
  },
  600_000,
);

test.skipIf(!realData)(
  "BTS's SWIM stood on 109 countries' lists on 21 March, and first on 77",
  async () => {
    const lake = sandbox();
    await lake.json(['run', '--from', data('kpop/chart_places.csv.gz')]);
    const [swim] = (await lake.json(['chart', 'videos', '--date', '2026-03-21', '--artist', 'BTS'])).rows;
    expect([swim.title, swim.countries, swim.first_in.length]).toEqual([expect.stringContaining('SWIM'), 109, 77]);
  },
  300_000,
);

test.skipIf(!realData)(
  'frozen counts are unmeasured, and the chart and the digest say so',
  async () => {
    const hook = await webhook('/services/T01/B01/hook');
    const lake = sandbox({ PIPELINE_WEBHOOK_URL: hook.url, PIPELINE_CACHE_DIR: 'cache' });
    await lake.json(['run', '--from', data('kpop/blackpink_frozen_tail.csv.gz')]);
    expect(await lake.json(['chart'])).toMatchObject({
      to: '2021-07-10',
      notices: [expect.stringContaining('frozen')],
    });
    const { rows } = await lake.json(['chart', '--date', '2021-07-12']);
    expect(rows.map((row: any) => [row.rank, row.views])).toEqual(Array(5).fill([null, null]));
    expect(hook.posts[0].text).toContain('Counts stand still');
  },
  300_000,
);
