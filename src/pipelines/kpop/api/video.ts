import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { unescapeHtml } from '../artists/text.ts';
import { type BloomAbout, defaultBloom, faultOf, readBloom, settingsOf } from '../bronze/bloom.ts';
import { bronzeTable } from '../tables.ts';
import { dayMs } from '../../../runtime/time.ts';
import { type Reader, stampOf } from '../../../web/reader.ts';
import { videoIdIn } from '../release/video-id.ts';
import { textIn } from '../../../web/query.ts';
import { type VideoRelease, videoRelease } from './releases.ts';

export interface FilterFigures extends BloomAbout {
  /** The chance of a false "maybe" at its present fill: (1 − e^(−kn/m))^k. */
  current_error_rate: number;
  /** Bronze has rows that the filter has not seen, so its "no" cannot be trusted. */
  is_stale: boolean;
}

export interface Sightings {
  sightings: number;
  title: string | null;
  artist: string | null;
  last_taken_at: number | null;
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

const tallySql = `
  SELECT video_id, count(*) AS sightings, max(ingested_at) AS last_taken_at, max(fetched_at) AS last_fetched_at
  FROM bronze GROUP BY video_id`;

/** Bronze is read whole once a commit. After that, a video takes only the files with its last sighting. */
async function sightingsOf(reader: Reader, bronze: Snapshot, id: string): Promise<Sightings> {
  const { local } = reader;
  await reader.remember('bronze tally', [stampOf(bronze)], () => local.materialize('bronze_tally', tallySql));
  const [tally] = await local.query<{ sightings: number; last_taken_at: number; last_fetched_at: number | null }>(
    'SELECT * FROM bronze_tally WHERE video_id = $id',
    { id },
  );
  if (!tally) return { sightings: 0, title: null, artist: null, last_taken_at: null };
  const files = filesInRange(bronze.files, 'fetched_at', tally.last_fetched_at ?? -Infinity);
  const [latest] = await local.query<Pick<Sightings, 'title' | 'artist'>>(
    `SELECT max_by("text", fetched_at) AS title, max_by(artist, fetched_at) AS artist
     FROM ${await scanTable(local, bronze, { as: 'latest_bronze', files })} WHERE video_id = $id`,
    { id },
  );
  return { sightings: tally.sightings, ...latest!, last_taken_at: tally.last_taken_at };
}

export async function video(reader: Reader, query: URLSearchParams): Promise<VideoAnswer> {
  const typed = textIn(query, 'id');
  const bronze = await reader.open(bronzeTable);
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
