import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, describe, expect, test } from 'vitest';
import { shippedArtists } from '../../src/pipelines/kpop/artists/dictionary.ts';
import { kindOf, type VideoDescription } from '../../src/pipelines/kpop/artists/kind.ts';
import { createMatcher, type VideoNames } from '../../src/pipelines/kpop/artists/match.ts';
import { realData } from '../support/cli.ts';

type Video = VideoDescription & VideoNames & { id: string };

/** Model-made labels, by video id. The titles stay in the published data. docs/artists.md gives the method. */
function labelsIn(file: string): [id: string, label: string][] {
  const [, ...lines] = readFileSync(new URL(`../fixtures/artists/${file}`, import.meta.url), 'utf8')
    .trim()
    .split('\n');
  return lines.map((line) => line.split(',') as [string, string]);
}

/** Trending videos as first seen, and the tracker's as last seen, since its early rows lack titles. */
async function readVideos(): Promise<Map<string, Video>> {
  const columns = `video_id AS id, title, channel_id AS channelId, channel_title AS channelTitle,
    duration::DOUBLE AS durationSeconds`;
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  const result = await connection.runAndReadAll(
    `SELECT DISTINCT ON (id) * FROM (
       SELECT ${columns}, row_number() OVER (ORDER BY fetched_at) AS preference
       FROM read_csv($trending, all_varchar = true, quote = '"', escape = '"', union_by_name = true)
       UNION ALL BY NAME
       SELECT ${columns}, -epoch(fetched_at::TIMESTAMP) AS preference
       FROM read_csv($tracker, all_varchar = true, quote = '"', escape = '"') WHERE title IS NOT NULL
     ) ORDER BY id, preference`,
    { trending: `${realData}/youtube/trending/*.csv`, tracker: `${realData}/youtube/tracker/sightings.csv.gz` },
  );
  connection.closeSync();
  instance.closeSync();
  return new Map((result.getRowObjectsJS() as unknown as Video[]).map((video) => [video.id, video]));
}

describe.skipIf(!realData)('on real titles that the rules were not tuned on', () => {
  let videos: Map<string, Video>;
  beforeAll(async () => {
    videos = await readVideos();
  }, 60_000);

  test('the kind is right 93% of the time', () => {
    const labels = labelsIn('kinds.csv');
    const right = labels.filter(([id, kind]) => kindOf(videos.get(id)!) === kind);
    expect(labels).toHaveLength(300);
    expect(right.length / labels.length).toBeGreaterThanOrEqual(0.93);
  });

  test('credits have a precision of 97%, and a recall of 95% among listed acts', () => {
    const match = createMatcher(shippedArtists());
    // UNLISTED marks a Korean act that the dictionary lacks, so any credit for it is wrong.
    const rows = labelsIn('acts.csv').map(([id, label]) => ({ label, credit: match(videos.get(id)!).artist }));
    const credited = rows.filter(({ credit }) => credit !== 'OTHER');
    const listed = rows.filter(({ label }) => label !== 'OTHER' && label !== 'UNLISTED');
    const right = credited.filter(({ label, credit }) => label === credit);
    expect(rows).toHaveLength(1000);
    expect(right.length / credited.length).toBeGreaterThanOrEqual(0.97);
    expect(right.length / listed.length).toBeGreaterThanOrEqual(0.95);
  });
});
