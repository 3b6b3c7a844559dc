import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { between } from '../support/age-curve.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { serveDashboard } from '../support/dashboard.ts';

const day = 86_400_000;
const start = Date.parse('2026-01-01T00:00Z');

/** `counts` are views by age in days. */
const video = (video_id: string, text: string, publishedOn: number, counts: Record<number, number>) =>
  Object.entries(counts).map(([age, view_count]) => {
    const ts = start + publishedOn * day;
    return { video_id, text, ts, fetched_at: ts + Number(age) * day, view_count, author_id: `UC${video_id[0]}` };
  });

describe('release', () => {
  const box = sandbox();
  beforeAll(async () => {
    const rows = [
      ...video('a-first', 'Moonbeam - One (Official MV)', 0, { 1: 100e3, 3: 200e3, 7: 300e3, 28: 400e3, 32: 440e3 }),
      ...video('a-gap', 'Moonbeam - Two (Official MV)', 20, { 2: 300e3, 3: 400e3, 12: 500e3 }),
      ...video('a-new', 'Moonbeam - Three (Official MV)', 57, { 1: 600e3, 2: 800e3, 3: 900e3 }),
      ...video('c-old', 'Cooking', 0, { 20: 10, 35: 20, 50: 30, 60: 40 }),
      ...video('b-premiere', 'Sunray - Dawn (Official MV)', 40, { 0.5: 1, 1.5: 2, 2.5: 1.5e6, 3: 2e6 }),
    ];
    box.write('acts.csv', 'artist,names,channels\nACT01,Moonbeam,UCa\nACT02,Sunray,UCb\n');
    await box.json(['run', '--from', box.write('videos.ndjson', ndjson(rows)), '--artists', 'acts.csv']);
  });

  test("sets an act's latest MV beside the others, under names kept from --artists", async () => {
    const release = await box.json(['release', '--artist', 'moonbe']);
    expect(release).toMatchObject({
      video_id: 'a-new',
      artist: 'ACT01',
      name: 'Moonbeam',
      marks: { '24h': { views: 600e3, is_interpolated: false }, '7d': { views: null, missing: 'not yet' } },
      comparison: { age_days: 3, usual_views: 300e3, usual_of: 2, times_usual: 3, rank: 2, rank_of: 2 },
      next_milestone: { views: 1e6 },
    });
    const [gap, first] = release.earlier;
    expect(gap.marks).toMatchObject({
      '24h': { views: between(1, [0, 0], [2, 300e3]), is_interpolated: true },
      '7d': { views: null, missing: 'not measured' },
    });
    expect(first.marks['30d'].views).toBe(between(30, [28, 400e3], [32, 440e3]));
    expect(release.others).toMatchObject([{ name: 'Sunray', marks: { '24h': { missing: 'around its premiere' } } }]);
    // 100,000 to go, after a day that brought as many and at a falling pace.
    expect(release.next_milestone.expected_day).toMatch(/^2026-03-0[34]$/);
    expect(release.forecast.marks['7d'].views).toBeGreaterThan(1e6);
  });

  test('takes a link, marks what is interpolated, and says what it cannot find', async () => {
    const [shown, missing, bare] = await Promise.all([
      box.run(['release', 'https://youtu.be/a-gap']),
      box.run(['release', 'nothing']),
      box.run(['release']),
    ]);
    expect(shown.stdout).toMatch(/24 hours +~[\d,]+ +interpolated\n7 days +– +not measured/);
    expect([missing.code, bare.code]).toEqual([1, 2]);
    expect(missing.stderr).toContain('There is no video nothing');
  });

  test('gold names the acts without the file, and gives two acts no tiers', async () => {
    const { stdout } = await box.run(['gold']);
    expect(stdout).toMatch(/1 +Sunray.*\n *2 +Moonbeam/);
    expect(stdout).toContain('Too few acts for tiers');
    expect(stdout).not.toMatch(/Tier \d/);
  });

  test('gives the same counts once retention has expired the rows, also on a page that was open', async () => {
    const marks = async () => (await box.json(['release', 'a-first'])).marks;
    const before = await marks();
    const dashboard = await serveDashboard(box);
    onTestFinished(async () => void (await dashboard.stop()));
    const page = async (id: string): Promise<any> => (await fetch(`${dashboard.url}api/video?id=${id}`)).json();
    const checkPages = async (sightings: number) => {
      expect(await page('a-first')).toMatchObject({ check: { sightings }, release: { marks: before } });
      // The last 30 days, with a break wherever counts are over 8 days apart.
      const { counts } = (await page('c-old')).release;
      expect(counts.map(({ views }: any) => views)).toEqual([20, null, 30, null, 40]);
    };
    await checkPages(5);
    await box.json(['maintain', '--retain', '1d']);
    expect(await box.query("SELECT 1 FROM silver_events WHERE video_id = 'a-first' AND is_expired")).not.toEqual([]);
    expect(await marks()).toEqual(before);
    await checkPages(0);
  });
});
