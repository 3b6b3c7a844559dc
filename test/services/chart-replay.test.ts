// A new user's first days, and a comeback's: `init`, and then only its two cron lines.
import { expect, onTestFinished, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { webhook } from '../support/webhook.ts';
import { startYouTube, type Video } from '../support/youtube.ts';

const hourMs = 3_600_000;
const channels = { AESPA: 'UC9GtSLeksfK4yuJ_g1lgQbg', STRAYKIDS: 'UC9rMiEjNaCSsebs31MRDCRA' };
/** Hours from the first midnight of December in Seoul. */
const timeOf = (hours: number) => new Date(Date.parse('2026-12-01T00:00+09:00') + hours * hourMs).toISOString();
const counts = (views: number) => ({ viewCount: String(Math.round(views)), likeCount: String(Math.round(views / 40)) });

async function startProject(videosAt: (hours: number) => Video[], ...flags: string[]) {
  const [youtube, hook] = [await startYouTube([]), await webhook('/services/T01/B01/hook')];
  onTestFinished(() => youtube.close());
  const project = sandbox({ ...youtube.env, PIPELINE_WEBHOOK_URL: hook.url, PIPELINE_CACHE_DIR: sandbox().dir });
  await project.json(['init', ...Object.keys(channels).flatMap((key) => ['--artist', key]), ...flags]);
  const posts: { hours: number; text: string }[] = [];
  async function runAt(hours: number, ...args: string[]) {
    youtube.videos = videosAt(hours);
    const { code, stdout, stderr } = await project.run(['run', ...args], { env: { PIPELINE_NOW: timeOf(hours) } });
    expect(code, stderr).toBe(0);
    posts.push(...hook.posts.splice(0).map(({ text }) => ({ hours, text })));
    return stdout;
  }
  return { project, youtube, posts, runAt };
}

const oldVideo = (id: string, channelId: string, views: number): Video => ({
  ...{ id, title: `'${id}' M/V`, channelId, publishedAt: '2024-01-01T09:00:00Z', duration: 'PT3M' },
  statistics: counts(50_000_000 + views),
});

test('a project prints a true chart on its third day, and moves on its fourth', async () => {
  // Stray Kids go from 1,000 views an hour to 5,000 as 3 December begins.
  const { project, youtube, posts, runAt } = await startProject((hours) => [
    oldVideo('aespa-old', channels.AESPA, 2000 * hours),
    oldVideo('skz-old', channels.STRAYKIDS, 1000 * hours + 4000 * Math.max(0, hours - 48)),
  ]);
  youtube.subscribers[channels.AESPA] = 7_654_321;
  const cron = 5 / 60;
  expect(await runAt(15)).toMatch(/^Most views gained\nThere is no chart yet/);
  expect(await runAt(24 + cron)).toMatch(/aespa 에스파 +18,000\*.*Only about 38% was measured/s);

  const third = await runAt(48 + cron);
  expect(third).toMatch(/^Most views gained, 2026-12-02 Wed \(Asia\/Seoul\)\n.*\n1 .*aespa 에스파 +48,000 .* 7\.65M /);
  expect((await project.json(['chart', 'surges'])).told_from).toBe('2026-12-18');

  expect(await runAt(72 + cron, '--lang', 'ko')).toMatch(
    /^조회수 증가 순위, 2026-12-03 목.*\n.*\n +1 +▲1 +스트레이 키즈.*\n +2 +▼1 /,
  );
  const { rows } = await project.json(['chart']);
  expect(rows).toMatchObject([
    { artist: 'STRAYKIDS', rank: 1, previous_rank: 2, coverage: 1 },
    { artist: 'AESPA', rank: 2, previous_rank: 1, views: 48_000, previous_views: 48_000, subscribers: 7_650_000 },
  ]);
  expect(rows[0].views / 120_000).toBeCloseTo(1, 2);
  expect(posts.map(({ hours }) => Math.floor(hours / 24))).toEqual([2, 3]);
  expect(posts[1]!.text.split('\n').slice(2, 5)).toEqual([
    '조회수 증가 순위, 2026-12-03 목 (Asia/Seoul)',
    expect.stringMatching(/^1\. 스트레이 키즈 Stray Kids: 1[12]\d,\d{3} \(▲1, \+39\d%\)$/),
    '2. 에스파 aespa: 48,000 (▼1, 0%)',
  ]);
}, 300_000);

test('a premiere is announced as due and on opening, updated at 6 and 24 hours, and has its true first day', async () => {
  // Listed on 2 December, it opens on the 5th at 18:00 in Seoul, and has 20M views after 27 hours.
  const [listed, opens] = [24 + 12, 4 * 24 + 18];
  const viewsAt = (age: number) => 20_000_000 * (age / 27) ** 0.6;
  const { project, posts, runAt } = await startProject((hours) => {
    const isOpen = hours >= opens;
    const premiere: Video = {
      ...{ id: 'comet000000', title: "aespa 에스파 'Comet' MV", channelId: channels.AESPA, duration: 'PT3M' },
      publishedAt: timeOf(listed),
      premiere: { due: timeOf(opens), opened: isOpen ? timeOf(opens) : undefined },
      statistics: counts(isOpen ? viewsAt(hours - opens) : 0),
    };
    return [oldVideo('aespa-old', channels.AESPA, 2000 * hours), ...(hours >= listed ? [premiere] : [])];
  });
  // Every hour from two before it opens. Of the days of waiting, one hour stands for the others.
  const hourly = [listed, ...Array.from({ length: 29 }, (_, hour) => opens - 2 + hour)].map((hour) => hour + 0.5);
  const daily = [1, 2, 3, 4, 5].map((day) => day * 24 + 5 / 60);
  let printed = '';
  for (const hours of [...hourly, ...daily].sort((a, b) => a - b))
    printed = await runAt(hours, ...(hourly.includes(hours) ? ['--releases'] : []));
  expect(printed).toMatch(/^New releases\n.*\naespa 에스파 +aespa 에스파 'Comet' MV +26\.5 hours/);
  expect(printed).not.toMatch(/gold:|Most views gained/);
  // Gold is the daily run's to write, so hourly runs leave nothing pending.
  expect((await project.json(['status'])).kpop.gold_is_behind).toBe(false);

  const told = posts.flatMap(({ hours, text }) =>
    text
      .split('\n\n')
      .flatMap((section) =>
        section.includes('youtu.be/comet') ? [[Math.floor(hours - opens), section.split('\n')[0]]] : [],
      ),
  );
  expect(told).toEqual([
    [listed - opens, 'Premieres due'],
    [0, 'New MVs'],
    [0, 'Milestones'],
    [6, 'Release updates'],
    [9, 'Milestones'],
    [24, 'Release updates'],
  ]);
  expect(posts[0]!.text).toContain('due at 2026-12-05 18:00 Asia/Seoul');
  // The curve has 8,111,000 views after 6 hours.
  expect(posts.find(({ hours }) => Math.floor(hours - opens) === 6)!.text).toMatch(/6 hours: ~?8[.,]1/);

  const { marks } = await project.json(['release', 'comet000000']);
  expect(Math.abs(marks['24h'].views / viewsAt(24) - 1)).toBeLessThan(0.02);
  const { rows } = await project.json(['chart', 'videos', '--date', '2026-12-04']);
  expect(rows.map((row: any) => row.video_id)).toEqual(['aespa-old']);
}, 900_000);
