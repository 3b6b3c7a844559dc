import { expect, onTestFinished, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';
import { webhook } from '../support/webhook.ts';
import { startS3 } from './peers/s3.ts';

test('a lake on S3 posts a milestone once, also when its import is undone and made again', async () => {
  const s3 = await startS3();
  onTestFinished(() => s3.stop());
  const hook = await webhook('/relay');
  const lake = sandbox({
    ...s3.env,
    PIPELINE_ROOT: 's3://lake/alerts',
    PIPELINE_WEBHOOK_URL: hook.url,
    PIPELINE_NOW: '2026-03-11T12:00:00Z',
  });
  const video = { video_id: 'savage00000', text: "aespa 'Savage' MV", channel_title: 'SMTOWN', ts: '2024-01-01' };
  lake.write('first.json', ndjson([{ ...video, fetched_at: '2026-03-10T09:00:00Z', view_count: 990_000 }]));
  lake.write('second.json', ndjson([{ ...video, fetched_at: '2026-03-11T09:00:00Z', view_count: 1_010_000 }]));
  await lake.json(['run', '--from', 'first.json']);
  await lake.json(['run', '--from', 'second.json']);
  expect(hook.posts.map(({ text }) => text)).toEqual([
    // 15 of the 24 hours between the two fetches fall on 03-10.
    expect.stringMatching(
      /^pipeline: s3:\u200b\/\/lake\/alerts\n\nMost views gained, 2026-03-10.*\n1. aespa 에스파: 12,500\*/,
    ),
  ]);
  expect(hook.posts[0].text.split('\n\n').slice(2)).toEqual([
    "Milestones\n• aespa 에스파 passed 1M views: “aespa 'Savage' MV” https://youtu.be/savage00000",
  ]);

  const { imports } = await lake.json(['undo']);
  await lake.json(['undo', imports.at(-1).id]);
  await lake.json(['run']);
  expect(await lake.query('SELECT view_count FROM videos')).toEqual([{ view_count: 990_000 }]);
  await lake.json(['run', '--from', 'second.json']);
  expect(await lake.query('SELECT view_count FROM videos')).toEqual([{ view_count: 1_010_000 }]);
  expect(hook.posts).toHaveLength(1);
});
