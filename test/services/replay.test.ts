// Three weeks of a daily job, as a new user would set it up: `init`, and then nothing but `run`.
import { appendFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { listen } from '../support/proxy.ts';
import { apiError, startYouTube, type Video } from '../support/youtube.ts';

const smtown = 'UCEf_Bc-KVd7onSeifS3py9g';
/** Each act's channel, and the factor by which its old videos' daily views change from one day to the next. */
const acts = {
  AESPA: { channelId: 'UC9GtSLeksfK4yuJ_g1lgQbg', factor: 1.001 },
  ENHYPEN: { channelId: 'UCArLZtok93cO5R9RI4_Y5Jw', factor: 1.002 },
  ILLIT: { channelId: 'UCEpFoWeCMCo5z3EvWaz6hQQ', factor: 0.95 },
  STRAYKIDS: { channelId: 'UC9rMiEjNaCSsebs31MRDCRA', factor: 1.04 },
};
const [lastDay, outage, deletedOn, dailyQuota] = [21, [9, 10], 6, 24];

/** Time is in days. Day n runs from n − 1 to n, and its run is a minute before it ends. */
const timeOf = (days: number) => new Date(Date.UTC(2026, 2, 1) + Math.round(days * 86_400_000)).toISOString();
const runTime = (day: number) => day - 1 / 1440;

interface TrueVideo extends Pick<Video, 'id' | 'title' | 'channelId'> {
  artist: string;
  published: number;
  views(time: number): number;
}

const catalogue = Object.entries(acts).flatMap(([artist, { channelId, factor }]) =>
  Array.from({ length: 160 }, (_, at): TrueVideo => ({
    ...{ id: `${artist}-${at}`, title: `Behind the scenes ${at}`, channelId, artist, published: -100 - at },
    views: (time) => 200_000 + ((500 + 5 * at) * (factor ** time - 1)) / Math.log(factor),
  })),
);

function onLabel(id: string, title: string, artist: string, published: number, firstDay: number): TrueVideo {
  const views = (time: number) => firstDay * Math.sqrt(Math.max(0, time - published));
  return { id, title, channelId: smtown, artist, published, views };
}

const world = [
  ...catalogue,
  onLabel('old-mv', "aespa 에스파 'Earlier' MV", 'AESPA', -300, 100_000),
  onLabel('teaser', "aespa 에스파 'Comet' MV Teaser", 'AESPA', 12.4, 200_000),
  onLabel('new-mv', "aespa 에스파 'Comet' MV", 'AESPA', 15.4, 5_000_000),
  onLabel('unwatched', "RIIZE 라이즈 'Elsewhere' MV", 'RIIZE', 13.4, 5_000_000),
];
const deleted = 'ENHYPEN-3';

function videosOn(day: number): Video[] {
  return world
    .filter(({ published }) => published < runTime(day))
    .map(({ id, title, channelId, published, views }) => ({
      ...{ id, title, channelId, publishedAt: timeOf(published), duration: 'PT3M10S' },
      statistics: { viewCount: String(Math.round(views(runTime(day)))) },
      isGone: id === deleted && day >= deletedOn,
    }));
}

/** The last 7 days against the 7 before, in percent. */
function trueGrowth(artist: string): number {
  const videos = world.filter((video) => video.artist === artist && video.id !== deleted);
  const gained = (end: number) => videos.reduce((sum, { views }) => sum + views(end) - views(end - 7), 0);
  return 100 * (gained(lastDay) / gained(lastDay - 7) - 1);
}

test('21 days of `pipeline run` give a forecast, the true trends and each alert once', async () => {
  const youtube = await startYouTube([]);
  const posts: { day: number; text: string }[] = [];
  let day = 1;
  const hook = await listen(
    createServer(async (request, response) => {
      posts.push({ day, text: JSON.parse(await text(request)).text });
      response.end('ok');
    }),
  );
  onTestFinished(async () => void (await Promise.all([youtube.close(), hook.close()])));
  const project = sandbox({
    ...youtube.env,
    PIPELINE_WEBHOOK_URL: `http://127.0.0.1:${hook.port}/hook`,
    PIPELINE_CACHE_DIR: sandbox().dir,
  });
  await project.json(['init', ...Object.keys(acts).flatMap((key) => ['--artist', key])]);
  appendFileSync(project.path('pipeline.yaml'), `\nquota: ${dailyQuota}\n`);

  for (; day <= lastDay; day++) {
    const isDown = outage.includes(day);
    youtube.videos = videosOn(day);
    youtube.quota.units = dailyQuota;
    youtube.intercept = () => (isDown ? apiError(503, 'backendError') : undefined);
    const { code, stdout, stderr } = await project.run(['run', '--json'], {
      env: { PIPELINE_NOW: timeOf(runTime(day)) },
    });
    expect(code, `day ${day}: ${stderr}`).toBe(isDown ? 75 : 0);
    const { fetch, stored_forecast } = JSON.parse(stdout);
    if (day === 1) expect(fetch.watch.channels_complete).toBeLessThan(fetch.watch.channels);
    if (day === 2) expect(stored_forecast).not.toBeNull();
  }

  const ids = await project.query('SELECT video_id FROM videos');
  const watched = world.filter(({ artist }) => artist in acts);
  expect(ids.map((row) => row.video_id).sort()).toEqual(watched.map(({ id }) => id).sort());
  expect(await project.query('SELECT DISTINCT video_id FROM gone_videos')).toEqual([{ video_id: deleted }]);

  const gold = await project.query('SELECT artist, trend_direction, growth_rate_7d FROM gold ORDER BY artist');
  const trendOf = (growth: number) => (growth > 10 ? 'RISING' : growth < -10 ? 'FALLING' : 'STEADY');
  expect(gold.map((row) => [row.artist, row.trend_direction])).toEqual(
    Object.keys(acts).map((artist) => [artist, trendOf(trueGrowth(artist))]),
  );
  for (const { artist, growth_rate_7d } of gold)
    expect((100 + growth_rate_7d) / (100 + trueGrowth(artist)), artist).toBeCloseTo(1, 1);

  const events = posts.flatMap((post) => {
    let section = '';
    return post.text.split('\n').flatMap((line) => {
      section = /New MV|New teaser|Milestone|Far above|Breakout|Failed|Stale/.exec(line)?.[0] ?? section;
      const id = /https:\/\/youtu\.be\/([\w-]+)$/.exec(line)?.[1];
      return id ? [`${post.day} ${section} ${id}`] : [];
    });
  });
  // The MV has 3.9M views at its first sighting, and passes 10M at 4 days old.
  expect(events).toEqual(['13 New teaser teaser', '16 New MV new-mv', '16 Milestone new-mv', '20 Milestone new-mv']);
  expect(posts.filter((post) => post.text.includes('Failed')).map((post) => post.day)).toEqual(outage);
  // Each day's chart is posted once, by the first run after its midnight.
  const charted = posts.flatMap(({ text }) => /^Most views gained, (\S+)/m.exec(text)?.[1] ?? []);
  expect(charted.length).toBeGreaterThan(15);
  expect(charted).toEqual([...new Set(charted)].sort());
}, 600_000);
