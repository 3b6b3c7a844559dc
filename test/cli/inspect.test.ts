import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';

const fixture = (name: string) => resolve('test/fixtures/cases', name);

test('inspect shows the reading and writes nothing, and its command gives the same notes', async () => {
  const lake = sandbox();
  lake.write(
    'my videos.csv',
    "polled,code,title,published,views,mood\n2025-03-07,v1,aespa 'Paper Moon' MV,2025-01-10,1.2K,calm\n",
  );
  const [shown, reviews, refused] = await Promise.all([
    lake.run(['inspect', 'my videos.csv', '--map', 'video_id=code']),
    lake.json(['inspect', fixture('review/ten-point.csv')]),
    lake.run(['inspect', 'my videos.csv', '--as', 'kpop']),
  ]);
  expect(shown.stdout).toMatch(/my videos.csv: CSV, 1 row/);
  expect(shown.stdout).toMatch(/view_count +views +1.2K +1200\n/);
  expect(shown.stdout).toMatch(/\(unused\) +mood +calm/);
  expect(shown.stdout).toContain("pipeline run --from 'my videos.csv' --map video_id=code");
  expect(reviews).toMatchObject({
    pipeline: 'review',
    error: null,
    reading: { notes: [{ fix: '--rating-scale 10' }] },
  });
  expect(reviews.files[0].fields[0]).toEqual({
    field: 'rating',
    column: 'rating',
    written: ['10', '8', '2'],
    read: ['5', '4', '1'],
  });
  expect(refused).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--map video_id=COLUMN'),
    stdout: expect.stringMatching(/code +v1/),
  });
  expect(readdirSync(lake.dir)).toEqual(['my videos.csv']);

  const ran = await lake.run(['fetch', '--from', 'my videos.csv', '--map', 'video_id=code', '--json', '--quiet']);
  const { reading } = JSON.parse(ran.stdout);
  expect(reading.unused_columns).toEqual(['mood']);
  expect(reading.notes.map(({ fix }: any) => fix)).toEqual(['--map fetched_at=polled', null]);
  for (const { message } of reading.notes)
    for (const text of [ran.stderr, shown.stdout]) expect(text.replace(/\s+/g, ' ')).toContain(message);
});
