import { expect, onTestFinished, test } from 'vitest';
import { generateWatchList } from '../../src/pipelines/kpop/demo/watch-list.ts';
import { expanded, openTab, percent, toThreeDigits } from '../support/browser.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { serveDashboard } from '../support/dashboard.ts';
import { startChromium } from './peers/chromium.ts';

test('the Forecast page leads with the answers that predict gives, untested and then tested', async () => {
  const box = sandbox();
  const rows = generateWatchList({ acts: 10, days: 70, lastFetchAt: Date.parse('2026-03-31T12:00Z') });
  box.write('data/landing/events_1.json', ndjson(rows));
  await box.json(['run']);
  const [browser, dashboard] = await Promise.all([startChromium(), serveDashboard(box)]);
  onTestFinished(async () => void (await Promise.all([browser.close(), dashboard.stop()])));
  const tab = await openTab(browser, dashboard.url);
  await tab.visit('/forecast');
  expect(await tab.text('#trust')).toContain('not yet tested');

  const { views } = (await box.json(['train', '--target', 'forecast', '--models', 'lr', '--no-mlflow'])).forecast;
  const { predictions, top_five } = await box.json(['predict']);
  const five = top_five.map((artist: string) => predictions.find((row: any) => row.artist === artist));
  const due = predictions.filter((row: any) => row.comeback_due).map((row: any) => row.name);
  await tab.visit('/forecast');
  expect(await tab.texts('#top-five h3')).toEqual(five.map((row: any) => row.name));
  expect((await tab.rows('forecast')).slice(0, 5).map((cells) => expanded(cells[1]!))).toEqual(
    five.map((row: any) => toThreeDigits(row.expected_views)),
  );
  expect(due.length).toBeGreaterThan(0);
  expect((await tab.texts('#comebacks strong')).sort()).toEqual(due.sort());
  expect(await tab.text('#trust')).toContain(`off by ${percent(views.acts.wape)}`);

  await tab.visit('/models');
  const errors = [...views.results.map((row: any) => row.video_wape), ...Object.values(views.videos.baselines)];
  expect((await tab.rows('views-models')).map((cells) => cells[1])).toEqual(errors.map((error) => error.toFixed(3)));
  expect(await tab.rows('breakout-rules')).toHaveLength(views.breakouts.results.length);

  await box.json(['train', '--target', 'tier', '--models', 'lr', '--no-mlflow']);
  await tab.visit('/simulator?total_engagement=1e12');
  const largest = (await box.json(['predict', '--set', 'total_engagement=1e12'])).sources.total_videos;
  expect((await tab.rows('features'))[1]![2]).toBe(predictions.find((row: any) => row.artist === largest).name);
  expect(tab.faults).toEqual([]);
});
