// One video: whether it has been collected, and how it is doing.
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { dayMs } from '../../../runtime/time.ts';
import { type Reader, textIn } from '../../../web/reader.ts';
import { unescapeHtml } from '../artists/text.ts';
import { type BloomAbout, defaultBloom, faultOf, readBloom, settingsOf } from '../bronze/bloom.ts';
import { searchVideos, type Video, videoIdIn } from '../release/catalog.ts';
import { lakeCalendar } from '../silver/state.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { catalogOf } from './catalog.ts';
import { cachedRows } from './file-cache.ts';
import { type VideoRelease, videoRelease } from './releases.ts';

interface Sightings {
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

async function sightingsOf(reader: Reader, bronze: Snapshot, id: string): Promise<Sightings> {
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
  /** Imported ids may be anything, but an unknown text of another shape is no video at all. */
  is_youtube_id: boolean;
  /** The filter's answer, where there is a filter. */
  maybe_seen: boolean | null;
  /** The exact answer to the same question: whether bronze took it within the look-back. */
  taken_recently: boolean;
}

export interface BloomAnswer {
  has_videos: boolean;
  lookback_days: number;
  filter: FilterFigures | 'missing' | 'corrupt';
  /** Null when nothing was asked. */
  check: VideoCheck | 'not a video' | null;
}

export interface FoundVideo extends Pick<Video, 'video_id' | 'title' | 'artist' | 'views'> {
  published: string | null;
}

export interface VideoAnswer extends BloomAnswer {
  /** Null until silver has the video. */
  release: VideoRelease | null;
  /** For a text that is no collected video's id: the videos with it in their title. */
  matches: FoundVideo[];
}

const maxMatches = 200;

export async function video(reader: Reader, query: URLSearchParams): Promise<VideoAnswer> {
  const answer = await bloom(reader, query);
  const { check } = answer;
  if (check === null) return { ...answer, release: null, matches: [] };
  const byId = check === 'not a video' ? null : await videoRelease(reader, check.video_id);
  if (byId) return { ...answer, release: byId, matches: [] };

  const found = await searchVideos(await catalogOf(reader), textIn(query, 'id')!);
  const { dayOf } = await lakeCalendar(reader.store);
  const matches = found.slice(0, maxMatches).map(({ video_id, title, artist, views, published }) => ({
    video_id,
    title,
    artist,
    views,
    published: published === null ? null : dayOf(published),
  }));
  return { ...answer, release: found.length === 1 ? await videoRelease(reader, found[0]!.video_id) : null, matches };
}

export async function bloom(reader: Reader, query: URLSearchParams): Promise<BloomAnswer> {
  const typed = textIn(query, 'id');
  const bronze = await openTable(reader.store, bronzeTable);
  const stored = await readBloom(reader.store);
  const held = typeof stored === 'string' ? undefined : stored;
  const settings = held ? settingsOf(held.about) : defaultBloom;
  const common = {
    has_videos: bronze.files.length > 0,
    lookback_days: settings.lookbackMs / dayMs,
    filter:
      typeof stored === 'string'
        ? stored
        : figuresOf(stored.about, faultOf(stored, bronze, settings, reader.now()) === 'stale'),
  };
  const id = typed && videoIdIn(typed);
  if (!id) return { ...common, check: typed ? 'not a video' : null };

  const found = await sightingsOf(reader, bronze, id);
  // A refresh reads no title, and a correction changes the act, so silver knows both better than the last sighting.
  const [known] = await (await catalogOf(reader)).find('video_id = $id', { id });
  const check = {
    ...found,
    video_id: id,
    is_youtube_id: /^[\w-]{11}$/.test(id),
    title: known?.title ?? (found.title ? unescapeHtml(found.title) : null),
    artist: known?.artist ?? found.artist,
    maybe_seen: held?.filter.has(id) ?? null,
    taken_recently: (found.last_taken_at ?? -Infinity) >= reader.now() - settings.lookbackMs,
  };
  return { ...common, check };
}

function figuresOf(about: BloomAbout, isStale: boolean): FilterFigures {
  const { hash_count: hashes, count, size_bits: bits } = about;
  return { ...about, current_error_rate: (1 - Math.exp((-hashes * count) / bits)) ** hashes, is_stale: isStale };
}
