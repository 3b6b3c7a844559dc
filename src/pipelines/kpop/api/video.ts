// What bronze holds of one video.
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { dayMs } from '../../../runtime/time.ts';
import { type Reader, textIn } from '../../../web/reader.ts';
import { unescapeHtml } from '../artists/text.ts';
import { type BloomAbout, defaultBloom, faultOf, readBloom, settingsOf } from '../bronze/bloom.ts';
import { videoIdIn } from '../release/catalog.ts';
import { bronzeTable } from '../tables.ts';
import { cachedRows } from './file-cache.ts';
import { type VideoRelease, videoRelease } from './releases.ts';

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

export interface FilterFigures extends BloomAbout {
  /** The chance of a false "maybe" at its present fill: (1 − e^(−kn/m))^k. */
  current_error_rate: number;
  /** Bronze has rows that the filter has not seen, so its "no" cannot be trusted. */
  is_stale: boolean;
}

export interface VideoCheck extends Sightings {
  video_id: string;
  /** The filter's answer, where there is a filter. */
  maybe_seen: boolean | null;
  /** The exact answer to the same question: whether bronze took it within the look-back. */
  taken_recently: boolean;
}

export interface VideoAnswer {
  has_videos: boolean;
  lookback_days: number;
  filter: FilterFigures | 'missing' | 'corrupt';
  /** Null when nothing was asked. */
  check: VideoCheck | 'not a video' | null;
  /** Null until silver has the video. */
  release: VideoRelease | null;
}

export async function video(reader: Reader, query: URLSearchParams): Promise<VideoAnswer> {
  const typed = textIn(query, 'id');
  const bronze = await openTable(reader.store, bronzeTable);
  const stored = await readBloom(reader.store);
  const bloom = typeof stored === 'string' ? undefined : stored;
  const settings = bloom ? settingsOf(bloom.about) : defaultBloom;
  const common = {
    has_videos: bronze.files.length > 0,
    lookback_days: settings.lookbackMs / dayMs,
    filter:
      typeof stored === 'string'
        ? stored
        : figuresOf(stored.about, faultOf(stored, bronze, settings, reader.now()) === 'stale'),
  };
  const id = typed && videoIdIn(typed);
  if (!id) return { ...common, check: typed ? 'not a video' : null, release: null };

  const found = await sightingsOf(reader, bronze, id);
  const release = await videoRelease(reader, id);
  const check = {
    ...found,
    video_id: id,
    title: found.title ? unescapeHtml(found.title) : (release?.title ?? null),
    artist: found.artist ?? release?.artist ?? null,
    maybe_seen: bloom?.filter.has(id) ?? null,
    taken_recently: (found.last_taken_at ?? -Infinity) >= reader.now() - settings.lookbackMs,
  };
  return { ...common, check, release };
}

function figuresOf(about: BloomAbout, isStale: boolean): FilterFigures {
  const { hash_count: hashes, count, size_bits: bits } = about;
  return { ...about, current_error_rate: (1 - Math.exp((-hashes * count) / bits)) ** hashes, is_stale: isStale };
}
