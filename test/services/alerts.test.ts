import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ndjson, type Sandbox, sandbox } from '../support/cli.ts';
import { webhook } from '../support/webhook.ts';

const token = 'Zq8sLm2VxT4bNw7KpR1dYc5H';
const slackPath = `/services/T01/B01/${token}`;
const discordPath = `/api/webhooks/42/${token}`;

const at = (day: number, hour = 0) => Date.UTC(2026, 2, day, hour);
const on = (day: number, hour = 1) => ({ env: { PIPELINE_NOW: new Date(at(day, hour)).toISOString() } });
const lakeFor = (url?: string) => sandbox({ PIPELINE_WEBHOOK_URL: url, PIPELINE_CACHE_DIR: 'cache' });

type Video = [id: string, title: string, published: number, views: number, channel?: string];

function land(lake: Sandbox, day: number, videos: Video[]) {
  const rows = videos.map(([id, text, ts, view_count, channel_title = 'SMTOWN']) => ({
    ...{ post_id: `${id}-${day}`, video_id: id.padEnd(11, '0'), text, ts, view_count, channel_title },
    ...{ author_id: channel_title, fetched_at: at(day), source: 'youtube' },
  }));
  lake.write(`data/landing/day-${day}.json`, ndjson(rows));
}

function filesOf(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
  return Object.fromEntries(
    paths.filter((path) => statSync(path).isFile()).map((path) => [path, readFileSync(path, 'latin1')]),
  );
}

const old = Date.UTC(2024, 0, 1);

test('each K-POP event is posted once, through an outage of the hook, two runs at once and a rebuild', async () => {
  const hook = await webhook(slackPath);
  const lake = lakeFor(hook.url);
  const hit = (views: number): Video => ['hit', "aespa 'Savage' MV", old, views];
  const steady = (views: number): Video => ['steady', "aespa 'Drama' MV", old, views];
  land(lake, 10, [hit(9_950_000), steady(2_000_000), ['first', "aespa 'Early' MV", at(9), 3_000_000]]);
  await lake.json(['run'], on(10));
  expect(hook.posts).toEqual([]);

  land(lake, 11, [
    hit(10_050_000),
    steady(2_010_000),
    ['new', "aespa 'Nova' MV <!channel> @everyone & *more*", at(10, 9), 400_000],
    ['teaser', "aespa 'Next' MV Teaser", at(10, 9), 90_000],
    ['back', "aespa 'Black Mamba' MV", old, 250_000_000],
    ['recent', "aespa 'Last Week' MV", at(5), 20_000_000],
    ['fan', "aespa 'Nova' MV", at(10, 10), 500, 'some fan'],
    ['film', 'Space Film Official Teaser Trailer', at(10, 10), 2_000_000, 'Film Studio'],
  ]);
  hook.statuses.push(500);
  const refused = await lake.run(['run', '--verbose'], on(11));
  expect(refused.code).toBe(0);
  expect(refused.stderr).toContain('The next run tries its 3 alerts again.');
  expect(refused.stdout + refused.stderr).not.toContain(token);

  const stored = filesOf(lake.dir);
  const { alerts } = await lake.json(['run', '--dry-run'], on(11));
  expect(alerts.pending.map(({ key }: any) => key)).toEqual([
    'release:new00000000',
    'release:teaser00000',
    'milestone:hit00000000:10000000',
  ]);
  expect(alerts.digest).toContain("aespa 'Savage' MV");
  expect(filesOf(lake.dir)).toEqual(stored);
  expect(Object.values(stored).join()).not.toContain(token);
  expect(Object.values(filesOf(lake.path('data/alerts'))).join()).not.toContain('Nova');

  await Promise.all([lake.json(['run'], on(11, 2)), lake.json(['run'], on(11, 2))]);
  expect(hook.posts).toHaveLength(1);
  const [{ text, ...fields }] = hook.posts;
  expect(fields).toEqual({ mrkdwn: false, unfurl_links: false, unfurl_media: false, path: slackPath });
  expect(text.split('\n\n').slice(1)).toEqual([
    "New MVs\n• aespa 에스파: “aespa 'Nova' MV &lt;!channel&gt; @\u200beveryone &amp; *more*” https://youtu.be/new00000000",
    "New teasers\n• aespa 에스파: “aespa 'Next' MV Teaser” https://youtu.be/teaser00000",
    "Milestones\n• aespa 에스파 passed 10M views: “aespa 'Savage' MV” https://youtu.be/hit00000000",
  ]);

  // One video gains 900,000 in a day after 10,000, and the other keeps its rate.
  land(lake, 12, [hit(10_150_000), steady(2_020_000)]);
  land(lake, 13, [hit(10_250_000), steady(2_920_000)]);
  await lake.json(['run', '--rebuild'], on(13));
  expect(hook.posts).toHaveLength(2);
  expect(hook.posts[1].text.split('\n').slice(2)).toEqual([
    'Far above forecast',
    expect.stringMatching(/gained 900K views .*youtu.be\/steady00000$/),
  ]);

  await lake.json(['run'], on(16));
  expect(hook.posts[2].text).toMatch(/Stale\n• pipeline run: nothing new for 3 days, since 2026-03-13 00:00 UTC\.$/);
});

test("a hook that is set on an old lake gets only that run's news, in one message within Discord's limit", async () => {
  const hook = await webhook(discordPath);
  const lake = lakeFor();
  land(lake, 9, [['past', "aespa 'Past' MV", old, 990_000]]);
  land(lake, 10, [['past', "aespa 'Past' MV", old, 1_010_000]]);
  await lake.json(['run'], on(10));
  expect(existsSync(lake.path('data/alerts'))).toBe(false);

  const many = Array.from({ length: 300 }, (_, n): Video => [`v${n}x`, `aespa '**${n}**' MV`, at(10, 9), 1000 - n]);
  land(lake, 11, [...many, ['teaser', "aespa 'Next' MV Teaser", at(10, 9), 5]]);
  hook.statuses.push(429);
  await lake.json(['run'], { env: { ...on(11).env, PIPELINE_WEBHOOK_URL: hook.url } });
  expect(hook.posts).toHaveLength(1);
  const [{ content, ...fields }] = hook.posts;
  expect(fields).toEqual({ allowed_mentions: { parse: [] }, flags: 4, path: `${discordPath}?wait=true` });
  expect(content.length).toBeLessThanOrEqual(2000);
  expect(content).toContain("“aespa '\\*\\*0\\*\\*' MV” <https://youtu.be/v0x00000000>");
  expect(content).toContain(`• and ${300 - content.match(/youtu\.be\/v/g).length} more`);
  expect(content).toContain('teaser00000');
  expect(content).not.toContain('Milestones');
});

test('a failure is posted once a day, even when the lake cannot be used, and wrong usage never', async () => {
  const hook = await webhook('/relay');
  const lake = lakeFor(hook.url);
  expect((await lake.run(['parts'])).code).toBe(2);
  expect((await lake.run(['query', 'SELECT nothing'])).code).not.toBe(0);
  expect(hook.posts).toEqual([]);

  lake.write('broken/data/_lake.json', '{"format": 99}');
  const fail = async (day: number, hour: number) => (await lake.run(['run', '--root', 'broken'], on(day, hour))).code;
  expect([await fail(10, 1), await fail(10, 2), await fail(11, 1)]).toEqual([1, 1, 1]);
  expect(hook.posts).toHaveLength(2);
  expect(hook.posts[0].text).toContain('Failed\n• pipeline run at 2026-03-10 01:00 UTC: ');
  expect(hook.posts[1].content).toContain('Failed\n• pipeline run at 2026-03-11 01:00 UTC: ');

  expect(readdirSync(lake.path('broken/data'))).toEqual(['_lake.json']);

  expect((await lake.run(['doctor', '--max-age', '1d', '--root', 'mistyped'])).code).toBe(1);
  expect(hook.posts[2].text).toContain('Stale\n• pipeline doctor: the lake has no data.');
  expect(existsSync(lake.path('mistyped'))).toBe(false);
});

test("another pipeline's failure waits for the hook, and its stale run is posted", async () => {
  const hook = await webhook(slackPath);
  const lake = lakeFor(hook.url);
  lake.write('bad.csv', 'review_id,rating,text\nr1,5,Fine\nr2,5,Too,many,cells\n');
  hook.statuses.push(404);
  const failed = await lake.run(['review', '--from', 'bad.csv', '--strict'], on(10));
  expect(failed.code).toBe(1);
  expect(failed.stderr).toContain('answered 404 (answer to /services/T01/B01/***). Check PIPELINE_WEBHOOK_URL.');

  lake.write('good.csv', 'review_id,rating,text\nr1,5,Fine\n');
  await lake.json(['review', '--from', 'good.csv'], on(11));
  await lake.json(['review', '--from', 'good.csv'], on(14));
  expect(hook.posts.map(({ text }) => text.split('\n').slice(2))).toEqual([
    ['Failed', expect.stringContaining('• pipeline review at 2026-03-10 01:00 UTC: ')],
    ['Stale', '• pipeline review: nothing new for 3 days, since 2026-03-11 01:00 UTC.'],
  ]);
});
