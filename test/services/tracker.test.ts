// Growth and releases on a real daily refresh: 756,611 sightings of 8,270 videos by 23 singers.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { between } from '../support/age-curve.ts';
import { realData, sandbox } from '../support/cli.ts';
import { differences, trendsOf } from '../support/kpop-oracle.ts';

const day = 86_400_000;
const folder = join(realData || '', 'youtube');

/** Only the title can hold a comma or a quote, so the other cells are counted from the ends of the line. */
function readTracker() {
  const artists = readFileSync(join(folder, 'tracker_artists.csv'), 'utf8').trim().split(/\r?\n/);
  const byChannel = new Map(
    artists.map((line) => line.split(',')).flatMap(([key, , ids]) => ids.split('|').map((id) => [id, key])),
  );
  const lines = gunzipSync(readFileSync(join(folder, 'tracker/sightings.csv.gz')))
    .toString()
    .trim()
    .split(/\r?\n/);
  return lines.slice(1).map((line) => {
    const cells = line.split(',');
    const [view_count, like_count, comment_count] = cells.slice(-3).map((cell) => (cell === '' ? null : Number(cell)));
    const [ts, fetched_at] = cells.slice(-5, -3).map(Date.parse);
    return {
      video_id: cells[0],
      artist: byChannel.get(cells[1]),
      ts,
      fetched_at,
      view_count,
      like_count,
      comment_count,
    };
  });
}

const lake = sandbox();

beforeAll(async () => {
  if (realData)
    await lake.json(['run', '--from', join(folder, 'tracker'), '--artists', join(folder, 'tracker_artists.csv')]);
});

test.skipIf(!realData)('the trends equal a plain calculation, and hold when days are left out', async () => {
  const rows = readTracker();
  const { gold } = await lake.json(['run']);
  expect(await lake.query('SELECT sum(total_engagement) AS total FROM gold')).toEqual([{ total: 516_382_829 }]);
  expect(gold.ranking).toHaveLength(23);
  const earlier = await lake.json(['gold', '--as-of', '2026-04-15']);
  for (const { as_of, ranking } of [gold, earlier]) {
    const plain = trendsOf(rows, as_of);
    const expected = ranking.map(({ artist }: any) => {
      const { rate, trend, coverage } = plain.get(artist)!;
      return { growth_rate_7d: rate, trend_direction: trend, coverage };
    });
    expect([ranking.length, differences(ranking, expected)]).toEqual([plain.size, []]);
  }

  // One day has only 23 trends, several of them near ±10%, so the share is taken over twelve Sundays.
  const lastDay = Date.parse(gold.as_of) / day;
  const isSame = Array.from({ length: 12 }, (_, week) => lastDay - 7 * week).flatMap((today) => {
    const asOf = new Date(today * day).toISOString().slice(0, 10);
    const daysBack = (row: any) => today - Math.floor(row.fetched_at / day);
    const recent = rows.filter((row) => daysBack(row) >= 0 && daysBack(row) < 25);
    const thinned = trendsOf(
      recent.filter((row) => daysBack(row) % 3 === 0),
      asOf,
    );
    return [...trendsOf(recent, asOf)].map(([artist, { trend }]) => thinned.get(artist)?.trend === trend);
  });
  // A premiere's opening is then known only to three days, which may put its first views in the other week.
  expect(isSame.filter(Boolean).length / isSame.length).toBeGreaterThan(0.8);
});

test.skipIf(!realData)("release agrees with the tracker's own file", async () => {
  const release = await lake.json(['release', '--artist', 'KMNZ']);
  const lines = String(gunzipSync(readFileSync(join(folder, 'tracker/sightings.csv.gz')))).split('\n');
  let compared = 0;
  for (const { video_id, published_at, marks } of [release, ...release.earlier, ...release.others]) {
    const counts = lines
      .filter((line) => line.startsWith(`${video_id},`))
      .map((line) => line.split(',').slice(-4, -2))
      .map(([at, views]) => [(Date.parse(at!) - Date.parse(published_at)) / day, Number(views)])
      // A count of zero is a hidden one.
      .filter(([age, views]) => age! > 0 && views! > 0)
      .sort((a, b) => a[0]! - b[0]!);
    for (const [mark, age] of Object.entries({ '24h': 1, '7d': 7, '30d': 30 })) {
      const before = counts.findLast(([at]) => at! < age) ?? [0, 0];
      const after = counts.find(([at]) => at! >= age);
      if (marks[mark].missing === 'around its premiere') expect(before[1]).toBeLessThanOrEqual(20);
      else if (!after || after[0]! - before[0]! > 8) expect(marks[mark].views).toBeNull();
      else {
        expect(marks[mark].views, `${video_id} at ${mark}`).toBe(between(age, before, after));
        compared++;
      }
    }
  }
  expect(compared).toBeGreaterThan(30);
});
