import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { realData, sandbox } from '../support/cli.ts';

describe.skipIf(!realData)("on Korea's trending lists and the original tool's rows", () => {
  const contents = `SELECT (SELECT md5(string_agg(s::VARCHAR, '' ORDER BY artist, "window")) FROM silver s) AS silver,
    (SELECT md5(string_agg(g::VARCHAR, '' ORDER BY artist)) FROM gold g) AS gold`;

  test('the trending lists add up, again and in pieces out of order', async () => {
    const trending = join(realData!, 'youtube/trending');
    const whole = sandbox();
    const { bronze, gold } = await whole.json(['run', '--from', trending]);
    expect(bronze.rows_kept + bronze.duplicates + bronze.rejects).toBe(8645);
    expect(gold.notice).toMatch(/mostly chart sightings.*--refresh/);
    expect(await whole.query('SELECT sum(total_videos) AS videos, sum(total_engagement) AS total FROM gold')).toEqual([
      { videos: 5152, total: 2_865_093_197 },
    ]);
    const expected = await whole.query(contents);
    rmSync(whole.path('artifacts'), { recursive: true });
    await whole.json(['run', '--from', trending]);
    expect(await whole.query(contents)).toEqual(expected);

    const pieces = sandbox();
    const files = readdirSync(trending).map((name) => join(trending, name));
    for (const piece of [1, 0])
      await pieces.json(['run', '--from', ...files.filter((_, index) => index % 2 === piece)]);
    expect(await pieces.query(contents)).toEqual(expected);
  });

  test("the original tool's landing file loads, with the label's videos under their act", async () => {
    const lake = sandbox();
    await lake.json(['run', '--from', join(realData!, 'youtube/events_1766892339.json')]);
    expect(await lake.query("SELECT DISTINCT artist FROM bronze WHERE author_id = 'UC3IZKseVpdzPSBaWxBxundA'")).toEqual(
      [{ artist: 'NEWJEANS' }],
    );
  });

  test('the top five of the chart beats the simple rules, but not by a leak', async () => {
    const lake = sandbox();
    const flags = ['--train', '--target', 'forecast', '--models', 'LogisticRegression-lean', '--no-mlflow'];
    const { stdout } = await lake.run(['run', '--from', `${realData}/youtube/trending`, ...flags]);
    expect(stdout).toMatch(/^The next 7 days[^]*forecasts the chart[^]*Top 15/);
    const { top_five } = JSON.parse(lake.read('artifacts/forecast.json')).views;
    expect(top_five.lead.estimate).toBeGreaterThan(0);
    expect(top_five.precision_at_5).toBeLessThan(0.55);
  });
});
