import { createHash } from 'node:crypto';
import type { Engine } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import { kindOf } from '../artists/kind.ts';
import { createMatcher, type Matcher } from '../artists/match.ts';
import answeredTitlesSql from './answered-titles.sql';
import titlesSql from './titles.sql';

export interface Titles {
  /** A relation with bronze's `video_id`, `text`, `author_id`, `channel_title`, `named_artist` and `duration_seconds`. */
  rows: string;
  rowCount: number;
  /** The relation of `videos`, whose answers are used again. Without it, every title is matched. */
  videos?: string;
}

const namesKey = "@hash(coalesce(text, ''), author_id, channel_title, named_artist, duration_seconds)";
const matchColumns = { names_key: 'long', artist: 'string', kind: 'string', is_official: 'boolean' } as const;
const separator = '\x1f';
const cellsPerTitle = 6;
/** Fetching a string from the engine costs more than matching it, so many titles travel in one. */
const rowsPerPacket = 100;

/**
 * Finds the act and the kind of each distinct title, and returns the parameters with which SQL joins them: `matches`,
 * `namesKey`, `dictionary` and `other`. A title of no act and no particular kind has no row.
 */
export async function matchTitles(engine: Engine, titles: Titles, dictionary: Dictionary): Promise<Params> {
  const digest = createHash('sha256').update(JSON.stringify(dictionary)).digest('hex').slice(0, 8);
  const params = { ...titles, namesKey, dictionary: digest, other: otherArtist };
  const [answered, matched, matches] = ['answered_titles', 'matched_titles', 'title_matches'];
  if (titles.videos) await engine.materialize(answered, answeredTitlesSql, params);
  else await engine.load(answered, matchColumns, []);

  async function* matchNew(): AsyncIterable<unknown[][]> {
    const packets = Math.ceil(titles.rowCount / rowsPerPacket) || 1;
    let match: Matcher | undefined;
    for await (const rows of engine.stream<[string]>(titlesSql, { ...params, answered, separator, packets })) {
      for (const [packet] of rows) yield matchPacket((match ??= createMatcher(dictionary)), packet);
    }
  }
  await engine.load(matched, matchColumns, matchNew());
  const columns = Object.keys(matchColumns).join(', ');
  await engine.view(matches, `SELECT ${columns} FROM ${answered} UNION ALL SELECT ${columns} FROM ${matched}`);
  return { ...params, matches };
}

function matchPacket(match: Matcher, packet: string): unknown[][] {
  const cells = packet.split(separator);
  const matched = [];
  for (let at = 0; at < cells.length; at += cellsPerTitle) {
    const video = {
      title: cells[at + 1]!,
      channelId: cells[at + 2]!,
      channelTitle: cells[at + 3]!,
      namedArtist: cells[at + 4] || null,
      durationSeconds: cells[at + 5] ? Number(cells[at + 5]) : null,
    };
    const { artist, isOfficial } = match(video);
    const kind = kindOf(video);
    if (artist !== otherArtist || kind !== 'other' || isOfficial)
      matched.push([BigInt(cells[at]!), artist, kind, isOfficial]);
  }
  return matched;
}
