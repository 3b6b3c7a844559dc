import { beforeAll, describe, expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';
import { serveDashboard } from '../support/dashboard.ts';

const day = 86_400_000;
const start = Date.parse('2026-03-01T00:00Z');
/** Each video's title, and what it gains every day from a start of ten days' worth. */
const videos = {
  duet: ["aespa 'Duet' Official MV", 1000],
  own: ["ITZY 'Own' Official MV", 100],
  stray: ['aespa hotel tour', 10],
} as const;
const sightings = (days: number[]) =>
  Object.entries(videos).flatMap(([video_id, [text, daily]]) =>
    days.map((at) => ({
      video_id,
      text,
      ts: start - 90 * day,
      fetched_at: start + at * day,
      view_count: daily * (10 + at),
    })),
  );

describe('credit', () => {
  const box = sandbox();
  const byAct = (rows: any[], column: string) => Object.fromEntries(rows.map((row) => [row.artist, row[column]]));
  const chart = async (...flags: string[]) => byAct((await box.json(['chart', ...flags])).rows, 'views');
  const gold = async (column = 'total_engagement') => byAct(await box.query('SELECT * FROM gold'), column);
  const stored = async (id: string) => (await box.query(`SELECT artist, kind FROM videos WHERE video_id = '${id}'`))[0];
  const take = (days: number[]) => box.json(['run', '--from', box.write(`${days}.ndjson`, ndjson(sightings(days)))]);
  beforeAll(() => take([0, 1, 2, 3]));

  test('a collaboration counts in full for each act, in the past too, and once in a total', async () => {
    expect(await chart()).toEqual({ AESPA: 1010, ITZY: 100 });
    expect(await box.json(['credit', 'https://youtu.be/duet', '있지', 'aespa'])).toMatchObject({
      artists: ['ITZY', 'AESPA'],
      kind: 'mv',
    });
    expect(await chart('--date', '2026-03-01')).toEqual({ ITZY: 1100, AESPA: 1010 });
    expect(await gold()).toEqual({ ITZY: 14_300, AESPA: 13_130 });
    expect((await gold('market_share')).ITZY).toBeCloseTo((100 * 14_300) / 14_430);
    expect((await box.json(['release', '--artist', 'aespa'])).video_id).toBe('duet');
  });

  test('corrections add up, and hold for new sightings and through a rebuild', async () => {
    await box.json(['credit', 'stray', '--none']);
    await box.json(['credit', 'duet', '--kind', 'performance']);
    await take([4]);
    for (const rebuild of [false, true]) {
      if (rebuild) await box.json(['run', '--rebuild']);
      expect(await chart()).toEqual({ ITZY: 1100, AESPA: 1000 });
      expect(await stored('duet')).toEqual({ artist: 'ITZY', kind: 'performance' });
    }
    expect((await box.json(['credit'])).credits).toEqual([
      { video_id: 'duet', artists: ['ITZY', 'AESPA'], kind: 'performance' },
      { video_id: 'stray', artists: ['OTHER'], kind: null },
    ]);
  });

  test('--clear goes back to the title, also for sightings taken meanwhile', async () => {
    await take([5]);
    for (const id of ['duet', 'stray']) await box.json(['credit', id, '--clear']);
    expect(await stored('duet')).toEqual({ artist: 'AESPA', kind: 'mv' });
    expect(await gold()).toEqual({ AESPA: 15_150, ITZY: 1500 });
    expect(await chart()).toEqual({ AESPA: 1010, ITZY: 100 });
  });

  test.each([
    [['nothing', 'aespa'], 1, 'There is no video nothing'],
    [['duet', 'aesp'], 2, 'Is it AESPA?'],
    [['duet', 'aespa', '--none'], 2, 'not both'],
    [['duet', '--kind', 'film'], 2, 'dance_practice'],
    [['duet'], 2, 'Give the acts'],
  ])('refuses %j', async (args, code, message) => {
    expect(await box.run(['credit', ...args])).toMatchObject({ code, stderr: expect.stringContaining(message) });
  });
});

test("an act's forecast and its score cover the videos that its chart row does", async () => {
  const box = sandbox();
  const withFan = (days: number[]) => [
    ...sightings(days),
    ...sightings(days)
      .filter(({ video_id }) => video_id === 'own')
      .map((row) => ({ ...row, video_id: 'fan', text: "ITZY 'Own' Dance Cover", view_count: 50 * row.view_count })),
  ];
  const take = (first: number, count: number) => {
    const days = Array.from({ length: count }, (_, at) => first + at);
    return box.json(['run', '--from', box.write(`${first}.ndjson`, ndjson(withFan(days)))]);
  };
  await take(0, 1);
  await box.json(['credit', 'duet', 'aespa', 'ITZY', 'IVE']);
  await take(1, 8);

  const { predictions } = await box.json(['predict']);
  const videos = await box.query('SELECT video_id, expected_views FROM forecasts QUALIFY as_of = max(as_of) OVER ()');
  const expected = (id: string) => videos.find(({ video_id }: any) => video_id === id).expected_views;
  const counted = { AESPA: ['duet', 'stray'], ITZY: ['duet', 'own'], IVE: ['duet'] } as const;
  const weekly = { AESPA: 7070, ITZY: 7700, IVE: 7000 };
  expect(expected('fan')).toBeGreaterThan(30_000);
  expect(predictions).toHaveLength(3);
  for (const { artist, expected_views, views_last_7d, measured_videos } of predictions) {
    const act = artist as keyof typeof counted;
    expect({ views_last_7d, measured_videos }).toEqual({
      views_last_7d: weekly[act],
      measured_videos: counted[act].length,
    });
    const sum = counted[act].reduce((views, id) => views + expected(id), 0);
    expect(Math.abs(expected_views - sum)).toBeLessThanOrEqual(1);
  }

  // Every week is like the last, so repeating it is right only if the outcomes are of the same videos.
  await take(9, 9);
  expect((await box.json(['predict', '--score'])).acts).toMatchObject({ count: 3, baselines: { 'last-7-days': 0 } });
});

test("a guest's page has the collaboration as its latest release, as `release` does", async () => {
  const box = sandbox();
  const rows = sightings([0, 1, 2]).map((row) => (row.video_id === 'own' ? { ...row, ts: row.ts - day } : row));
  await box.json(['run', '--from', box.write('rows.ndjson', ndjson(rows))]);
  await box.json(['credit', 'duet', 'aespa', 'ITZY']);
  const dashboard = await serveDashboard(box);
  const page = await (await fetch(new URL('/api/artist?name=ITZY', dashboard.url))).json().finally(dashboard.stop);
  expect(page.artist).toMatchObject({ artist: 'ITZY', latest: { video_id: 'duet' } });
  expect((await box.json(['release', '--artist', 'ITZY'])).video_id).toBe('duet');
});
