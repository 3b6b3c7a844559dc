import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { ndjson, realData, sandbox } from '../support/cli.ts';

const hour = 3_600_000;
const opening = Date.parse('2026-03-20T09:00Z');

/** Read on the hour, with `perHour` views and a tenth as many likes in each. */
const hourly = (video_id: string, text: string, ts: number, hours: number[], perHour: number) =>
  hours.map((at) => ({
    video_id,
    text,
    channel_title: 'SMTOWN',
    ts,
    fetched_at: ts + at * hour,
    view_count: at * perHour,
    like_count: (at * perHour) / 10,
  }));
const upTo = (last: number) => Array.from({ length: last }, (_, at) => at + 1);

describe('a lake with one day of hourly counts', () => {
  const box = sandbox();
  const take = (name: string, rows: unknown[]) =>
    box.json(['run', '--from', box.write(name, ndjson(rows)), '--timezone', 'Asia/Seoul']);
  const fresh = (hours: number[]) => hourly('fresh', "aespa 'New' MV", opening, hours, 1e6);

  test('says that it is too early before hour 6, and forecasts 24 hours from then on', async () => {
    await take('early.ndjson', fresh([1, 2, 3]));
    expect(await box.json(['release', 'fresh'])).toMatchObject({ is_too_early: true });
    expect((await box.run(['release', 'fresh'])).stdout).toMatch(/24 hours +– +too early/);
    await take('later.ndjson', fresh([5, 6]));
    const { views, low, high } = (await box.json(['release', 'fresh'])).forecast.marks['24h'];
    expect([6e6 < low, low < views, views < high, high < 24e6]).toEqual([true, true, true, true]);
  });

  test('gives each hour in the lake’s zone, beside the last release and a rival', async () => {
    await take('others.ndjson', [
      ...hourly('last', "aespa 'Old' MV", opening - 2000 * hour, upTo(24), 5e5),
      ...hourly('rival', "RIIZE 'Other' MV", opening - 100 * hour, upTo(24), 2e5),
    ]);
    const args = ['release', 'fresh', '--hourly', '--vs', '라이즈', 'ITZY'];
    const { hours, compared } = await box.json([...args, '--out', 'hours.csv']);
    expect(compared.map(({ video_id }: any) => video_id)).toEqual(['last', 'rival']);
    expect(hours.map(({ is_interpolated }: any) => is_interpolated)).toEqual([false, false, false, true, false, false]);
    expect(hours[5]).toMatchObject({
      time: '2026-03-21T00:00:00+09:00',
      views: 6e6,
      gain: 1e6,
      likes: 6e5,
      compared: [{ views: 3e6 }, { views: 1.2e6 }],
    });
    expect(box.read('hours.csv')).toMatch(
      /\n6,2026-03-21T00:00:00\+09:00,6000000,1000000,600000,false,3000000,1200000/,
    );
    const { stdout } = await box.run(args);
    expect(stdout).toMatch(/4 +03-20 22:00 +~4,0\d\d,\d{3}/);
    expect(stdout).toContain('No release of ITZY');
  });

  test('posts an update in either language', async () => {
    const post = async (language: string) => (await box.run(['release', 'fresh', '--post', '--lang', language])).stdout;
    expect(await post('en')).toContain('6 hours: 6,000,000 views · +1M in the last hour · 600K likes');
    expect(await post('ko')).toContain('6시간 기준 평소의 2배');
    const korean = (await box.run(['release', 'fresh', '--lang', 'ko'])).stdout;
    expect(korean).toContain('에스파 aespa');
    expect(korean.replace(/aespa|fresh|New|Old|Other|RIIZE|MV|Asia\/Seoul/g, '')).not.toMatch(/[A-Za-z]/);
  });

  test('a waiting premiere is due, and is neither compared nor forecast', async () => {
    const ts = opening - 30 * hour;
    const waiting = { video_id: 'soon', text: "aespa 'Soon' MV", channel_title: 'SMTOWN', ts, view_count: 0 };
    const due_at = Date.parse('2026-03-23T09:00Z');
    const rows = [10, 34].map((at) => ({ ...waiting, fetched_at: ts + at * hour, due_at }));
    box.write('data/landing/soon.json', ndjson(rows));
    await box.json(['run']);
    expect(await box.json(['release', 'soon'])).toMatchObject({
      is_waiting: true,
      due_at: '2026-03-23T09:00:00.000Z',
      comparison: null,
      forecast: null,
    });
    expect((await box.run(['release', 'soon'])).stdout).toContain('due at 2026-03-23 18:00 Asia/Seoul');
  });
});

describe.skipIf(!realData)('ROSÉ, "On The Ground"', () => {
  const box = sandbox();
  const file = `${realData}/youtube/kpop/blackpink_releases_hourly.csv.gz`;
  beforeAll(() => box.json(['run', '--from', file]));

  test('each hour agrees with a straight line between the counts around it', async () => {
    const counts = gunzipSync(readFileSync(file))
      .toString()
      .split('\n')
      .filter((line) => line.startsWith('CKZvWhCqx1s,'))
      .map((line) => line.split(',').slice(-4))
      .map(([published, fetched, views]) => ({
        at: (Date.parse(fetched!) - Date.parse(published!)) / hour,
        views: +views!,
      }))
      .sort((a, b) => a.at - b.at);
    const { hours, marks } = await box.json(['release', 'CKZvWhCqx1s', '--hourly']);
    expect(hours).toHaveLength(72);
    // The first count is from its fifth hour.
    for (const { hour: at, views } of hours.slice(4)) {
      const next = counts.findIndex((count) => count.at >= at);
      const [from, to] = [counts[next - 1]!, counts[next]!];
      expect(views / (from.views + ((to.views - from.views) * (at - from.at)) / (to.at - from.at))).toBeCloseTo(1, 2);
    }
    expect([hours[23].views, (hours[23].views / 1e6).toFixed(1)]).toEqual([marks['24h'].views, '39.1']);
    const post = await box.run(['release', 'CKZvWhCqx1s', '--post', '--lang', 'ko']);
    expect(post.stdout).toContain('첫 24시간: 약 3,910만 회.');
  });
});
