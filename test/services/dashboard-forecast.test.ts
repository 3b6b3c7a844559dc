import { expect, onTestFinished, test } from 'vitest';
import { generateWatchList } from '../../src/pipelines/kpop/demo/watch-list.ts';
import { expanded, openTab, percent, toThreeDigits } from '../support/browser.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { serveDashboard } from '../support/dashboard.ts';
import { startChromium } from './peers/chromium.ts';

test('the front page leads with the answers that predict gives, untested and then tested', async () => {
  const box = sandbox();
  const rows = generateWatchList({ acts: 10, days: 70, lastFetchAt: Date.parse('2026-03-31T12:00Z') });
  box.write('data/landing/events_1.json', ndjson(rows));
  await box.json(['run']);
  const [browser, dashboard] = await Promise.all([startChromium(), serveDashboard(box)]);
  onTestFinished(async () => void (await Promise.all([browser.close(), dashboard.stop()])));
  const tab = await openTab(browser, dashboard.url);
  await tab.visit('/');
  expect(await tab.text('#trust')).toContain('Untested');

  const { views } = (await box.json(['train', '--target', 'forecast', '--models', 'lr', '--no-mlflow'])).forecast;
  const { predictions, top_five } = await box.json(['predict']);
  const five = top_five.map((artist: string) => predictions.find((row: any) => row.artist === artist));
  const due = predictions.filter((row: any) => row.comeback_due).map((row: any) => row.name);
  await tab.visit('/');
  expect(await tab.texts('#top-five h3')).toEqual(five.map((row: any) => row.name));
  expect((await tab.rows('forecast')).slice(0, 5).map((cells) => expanded(cells[1]!))).toEqual(
    five.map((row: any) => toThreeDigits(row.expected_views)),
  );
  expect(due.length).toBeGreaterThan(0);
  expect((await tab.texts('#comebacks strong')).sort()).toEqual(due.sort());
  const { acts, top_five: named } = views;
  expect(await tab.texts('#trust .value')).toEqual(
    [acts.wape, acts.baselines[acts.best_baseline], named.precision_at_5, named.baselines[named.best_baseline]].map(
      percent,
    ),
  );

  await tab.visit('/models');
  const errors = [...views.results.map((row: any) => row.video_wape), ...Object.values(views.videos.baselines)];
  expect((await tab.rows('views-models')).map((cells) => cells[1])).toEqual(errors.map((error) => error.toFixed(3)));
  expect(await tab.rows('breakout-rules')).toHaveLength(views.breakouts.results.length);
  expect(tab.faults).toEqual([]);
});
