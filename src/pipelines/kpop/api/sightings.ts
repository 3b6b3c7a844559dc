// What bronze holds of one video.
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import type { Reader } from '../../../web/reader.ts';
import { cachedRows } from './file-cache.ts';

export interface Sightings {
  sightings: number;
  title: string | null;
  artist: string | null;
  last_taken_at: number | null;
}

interface Totals extends Pick<Sightings, 'sightings' | 'last_taken_at'> {
  last_fetched_at: number | null;
}

const sightingCounts = {
  name: 'sighting_counts',
  sql: `SELECT video_id, count(*) AS sightings, max(ingested_at) AS last_taken_at, max(fetched_at) AS last_fetched_at
        FROM {{rows}} GROUP BY video_id`,
};

export async function sightingsOf(reader: Reader, bronze: Snapshot, id: string): Promise<Sightings> {
  const { local } = reader;
  const [totals] = await local.query<Totals>(
    `SELECT coalesce(sum(sightings), 0) AS sightings, max(last_taken_at) AS last_taken_at,
       max(last_fetched_at) AS last_fetched_at
     FROM {{counts}} WHERE video_id = $id`,
    { counts: await cachedRows(reader, sightingCounts, bronze), id },
  );
  const { sightings, last_taken_at, last_fetched_at: fetchedAt } = totals!;
  if (fetchedAt === null) return { sightings, title: null, artist: null, last_taken_at };

  const files = filesInRange(bronze.files, 'fetched_at', fetchedAt, fetchedAt);
  const [latest] = await local.query<Pick<Sightings, 'title' | 'artist'>>(
    `SELECT any_value("text") AS title, any_value(artist) AS artist
     FROM {{bronze}} WHERE fetched_at = $fetchedAt AND video_id = $id`,
    { bronze: await scanTable(local, bronze, { files }), fetchedAt, id },
  );
  return { sightings, ...latest!, last_taken_at };
}
