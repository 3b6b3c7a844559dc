import { createHash } from 'node:crypto';
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import answeredTitlesSql from './answered-titles.sql';
import { matchAll } from './match-all.ts';
import { separator } from './match-packets.ts';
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
}

const namesKey = "@hash(coalesce(text, ''), author_id, channel_title, named_artist, duration_seconds)";
const matchColumns = { names_key: 'long', artist: 'string', kind: 'string', is_official: 'boolean' } as const;
/** Fetching a string from the engine costs more than matching it, so many titles travel in one. */
const rowsPerPacket = 100;

/** Finds the act and the kind of each distinct title. A title of no act and no particular kind has no row. */
export async function matchTitles(context: Context, titles: Titles, dictionary: Dictionary): Promise<TitleMatches> {
  const { engine } = context;
  const digest = createHash('sha256').update(JSON.stringify(dictionary)).digest('hex').slice(0, 8);
  const params = { ...titles, namesKey, dictionary: digest, other: otherArtist };
  const answered = titles.videos
    ? (await engine.materialize(answeredTitlesSql, params)).relation
    : await engine.load(matchColumns, []);

  const packets = Math.ceil(titles.rowCount / rowsPerPacket) || 1;
  const unanswered = engine.stream<[string]>(titlesSql, { ...params, answered, separator, packets });
  const matched = await engine.load(matchColumns, matchAll(context, dictionary, unanswered));
  const columns = Object.keys(matchColumns).join(', ');
  const matches = await engine.view(`SELECT ${columns} FROM ${answered} UNION ALL SELECT ${columns} FROM ${matched}`);
  return { params: { ...params, matches } };
}
