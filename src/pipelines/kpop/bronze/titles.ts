import { createHash } from 'node:crypto';
import type { Engine, Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import { kindOf } from '../artists/kind.ts';
import { createMatcher, type Matcher } from '../artists/match.ts';
import answeredTitlesSql from './answered-titles.sql';
import titlesSql from './titles.sql';

export interface Titles {
  /** With bronze's `video_id`, `text`, `author_id`, `channel_title`, `named_artist` and `duration_seconds`. */
  rows: Relation;
  rowCount: number;
  /** The table `videos`, whose answers are used again. Without it, every title is matched. */
  videos?: Relation;
}

export interface TitleMatches {
  /** What SQL needs to join the matches: `matches`, `namesKey`, `dictionary` and `other`. */
  params: Params;
  /** To drop after use. */
  temporary: Relation[];
}

const namesKey = "@hash(coalesce(text, ''), author_id, channel_title, named_artist, duration_seconds)";
const matchColumns = { names_key: 'long', artist: 'string', kind: 'string', is_official: 'boolean' } as const;
const separator = '\x1f';
const cellsPerTitle = 6;
/** Fetching a string from the engine costs more than matching it, so many titles travel in one. */
const rowsPerPacket = 100;

/** Finds the act and the kind of each distinct title. A title of no act and no particular kind has no row. */
export async function matchTitles(engine: Engine, titles: Titles, dictionary: Dictionary): Promise<TitleMatches> {
  const digest = createHash('sha256').update(JSON.stringify(dictionary)).digest('hex').slice(0, 8);
  const params = { ...titles, namesKey, dictionary: digest, other: otherArtist };
  const answered = titles.videos
    ? (await engine.materialize('answered_titles', answeredTitlesSql, params)).relation
    : await engine.load('answered_titles', matchColumns, []);

  async function* matchNew(): AsyncIterable<unknown[][]> {
    const packets = Math.ceil(titles.rowCount / rowsPerPacket) || 1;
    let match: Matcher | undefined;
    for await (const rows of engine.stream<[string]>(titlesSql, { ...params, answered, separator, packets })) {
      // Built only now, since a run without new titles needs no index of names.
      match ??= createMatcher(dictionary);
      for (const [packet] of rows) yield matchPacket(match, packet);
    }
  }
  const matched = await engine.load('matched_titles', matchColumns, matchNew());
  const columns = Object.keys(matchColumns).join(', ');
  const matches = await engine.view(
    'title_matches',
    `SELECT ${columns} FROM ${answered} UNION ALL SELECT ${columns} FROM ${matched}`,
  );
  return { params: { ...params, matches }, temporary: [answered, matched] };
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
