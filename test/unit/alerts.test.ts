import { expect, test } from 'vitest';
import type { Alert } from '../../src/alerts/alert.ts';
import { writeDigest } from '../../src/alerts/digest.ts';
import {
  claim,
  claimedBy,
  emptyOutbox,
  enqueue,
  markDelivered,
  readOutbox,
  updateOutbox,
} from '../../src/alerts/outbox.ts';
import { failedRun } from '../../src/alerts/problems.ts';
import { stageAppend } from '../../src/engine/tables.ts';
import { commit } from '../../src/lake/commit.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { findEvents } from '../../src/pipelines/kpop/alerts/events.ts';
import { forecastsTable } from '../../src/pipelines/kpop/forecast/table.ts';
import { minuteMs } from '../../src/runtime/time.ts';
import { testContext } from '../support/context.ts';

const news = (key: string): Alert => ({ key, section: 'News', text: key, at: 0 });

test('of many runs at once, exactly one claims each alert', async () => {
  const { store } = testContext();
  const runs = ['a', 'b', 'c', 'd', 'e', 'f'];
  const claimed = await Promise.all(
    runs.map(async (id) => {
      const alerts = [news('shared'), news(id)];
      return claimedBy(await updateOutbox(store, (outbox) => claim(enqueue(outbox, { alerts }, 0), id, 0)), id);
    }),
  );
  expect(claimed.flatMap((alerts) => alerts.map(({ key }) => key)).sort()).toEqual([...runs, 'shared']);

  // They were all killed before posting.
  const outbox = await readOutbox(store);
  expect(claimedBy(claim(outbox, 'soon', minuteMs), 'soon')).toHaveLength(0);
  expect(claimedBy(claim(outbox, 'later', 6 * minuteMs), 'later')).toHaveLength(7);
});

test('a job that runs every five minutes is posted twice in a day of failures, and hourly when it flaps', () => {
  const postsInADay = (fails: (run: number) => boolean) => {
    let outbox = emptyOutbox;
    let posts = 0;
    for (let run = 0; run < 288; run++) {
      const now = run * 5 * minuteMs;
      const failure = failedRun('bicycle', `No answer after ${run} ms.`, now);
      const report = fails(run) ? { alerts: [failure] } : { alerts: [], healthyJob: 'bicycle' };
      outbox = claim(enqueue(outbox, report, now), 'run', now);
      posts += claimedBy(outbox, 'run').length;
      outbox = markDelivered(outbox, 'run', now);
    }
    return posts;
  };
  expect(postsInADay(() => true)).toBe(2);
  expect(postsInADay((run) => run % 2 === 0)).toBe(24);
});

test("a breakout comes with its rule's precision and recall, also in a digest that is cut", async () => {
  const context = testContext();
  const { local, store } = context;
  const score = { rule: 'last-day', precision: 0.4, recall: 0.25, picks: 50, breakouts: 80 };
  const views = { breakouts: { rule: 'last-day', results: [score] } };
  await store.replace('artifacts/forecast.json', JSON.stringify({ model_path: 'model', run_id: 'saved', views }));
  const common = { as_of: '2026-03-11', horizon_days: 7, expected_views: 2_500_000, usual_views: 1e6, run_id: 'saved' };
  const rows: Record<string, unknown>[] = [
    { ...common, artist: 'AESPA', breakout: true },
    { ...common, artist: 'IVE', breakout: false },
    { ...common, artist: 'ITZY', breakout: true, as_of: '2026-03-10' },
  ];
  const { columns } = forecastsTable;
  const picks = await local.load(columns, [rows.map((row) => Object.keys(columns).map((name) => row[name]))]);
  const table = await openTable(store, forecastsTable);
  const staged = await stageAppend(local, table, { sql: `SELECT * FROM ${picks}` });
  await commit(context, table, { operation: 'forecast', ...staged });

  const found = await findEvents(context, { since: Date.parse('2026-03-10'), latest: Date.parse('2026-03-11') });
  const alerts = [...Array.from({ length: 500 }, (_, at) => news(`news ${at}`)), ...found];
  const digest = writeDigest('lake', alerts, new Map(), { maxLength: 400, escape: String, link: String });
  expect(digest.length).toBeLessThanOrEqual(400);
  expect(digest.split('\n').slice(-3)).toEqual([
    'Breakouts',
    '• aespa 에스파: 2.5M views expected in 7 days, against a usual 1M',
    "In the rule's test 40% of its 50 picks came true (precision), and it foresaw 25% of 80 (recall).",
  ]);
});
