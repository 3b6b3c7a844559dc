import { createHash } from 'node:crypto';
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { scanTable, stageOverwrite } from '../../../engine/tables.ts';
import type { Staged } from '../../../lake/commit.ts';
import { countRows } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { defineCorrections, openCredits } from '../artists/credits.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import { createMatcher, type Matcher } from '../artists/match.ts';
import answeredTitlesSql from './answered-titles.sql';
import { matchPackets, separator, type TitleMatch } from './match-packets.ts';
import rematchedSql from './rematched.sql';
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
const answerColumns = { artist: 'string', kind: 'string', is_official: 'boolean' } as const;
const matchesSql = `SELECT names_key, artist, kind, is_official FROM {{answered}}
  UNION ALL SELECT CAST(written AS BIGINT), artist, kind, is_official
  FROM (SELECT @explode(@split(names_keys, ',')) AS written, artist, kind, is_official FROM {{matched}}) AS each_title`;
/** Fetching a string from the engine costs more than matching it, so many titles travel in one. */
const rowsPerPacket = 100;

/** Finds the act and the kind of each distinct title. A title of no act and no particular kind has no row. */
export async function matchTitles(context: Context, titles: Titles, dictionary: Dictionary): Promise<TitleMatches> {
  const { engine } = context;
  const digest = createHash('sha256').update(JSON.stringify(dictionary)).digest('hex').slice(0, 8);
  const params = { ...titles, namesKey, dictionary: digest, other: otherArtist };
  const corrections = titles.videos && (await defineCorrections(engine, await openCredits(context.store)));
  const answered = corrections
    ? (await engine.materialize(answeredTitlesSql, { ...params, corrections })).relation
    : await engine.load({ names_key: 'long', ...answerColumns }, []);

  const packets = Math.ceil(titles.rowCount / rowsPerPacket) || 1;
  const unanswered = engine.stream<[string]>(titlesSql, { ...params, answered, separator, packets });
  const matched = await engine.load(
    { names_keys: 'string', ...answerColumns },
    matchAll(context, dictionary, unanswered),
  );
  const matches = await engine.view(matchesSql, { answered, matched });
  return { params: { ...params, matches } };
}

/** About 20,000 titles, which take longer to match than a thread needs to start and index the names. */
const minCharactersPerThread = 2e6;
/** Titles are matched in rounds of this much text, which bounds the memory. */
const maxCharactersPerRound = 50e6;

/** On several threads when the titles are many, as in a first import. */
async function* matchAll(
  context: Context,
  dictionary: Dictionary,
  batches: AsyncIterable<[string][]>,
): AsyncIterable<TitleMatch[]> {
  let match: Matcher | undefined;
  function matchHere(packets: string[]): TitleMatch[] {
    // Built only now, since a run without new titles needs no index of names.
    match ??= createMatcher(dictionary);
    return matchPackets(match, packets);
  }
  for await (const { packets, characters } of inRounds(batches)) {
    const wanted = Math.floor(characters / minCharactersPerThread);
    const threads = wanted > 1 ? Math.min(wanted, await threadLimit(context)) : 1;
    if (threads === 1) {
      yield matchHere(packets);
      continue;
    }
    const { matchInThread } = await import('./match-thread.ts');
    const [own, ...others] = Array.from({ length: threads }, (_, thread) =>
      packets.filter((_, at) => at % threads === thread),
    );
    const elsewhere = others.map((share) => matchInThread(dictionary, share));
    yield* await together(...elsewhere, Promise.resolve(own!).then(matchHere));
  }
}

async function* inRounds(batches: AsyncIterable<[string][]>): AsyncIterable<{ packets: string[]; characters: number }> {
  let round = { packets: [] as string[], characters: 0 };
  for await (const rows of batches) {
    for (const [packet] of rows) {
      round.packets.push(packet);
      round.characters += packet.length;
    }
    if (round.characters < maxCharactersPerRound) continue;
    yield round;
    round = { packets: [], characters: 0 };
  }
  if (round.packets.length > 0) yield round;
}

/** DuckDB's, which is --threads or the number of cores. */
async function threadLimit({ local }: Context): Promise<number> {
  const [setting] = await local.query<{ threads: number }>("SELECT current_setting('threads') AS threads");
  return setting!.threads;
}

export interface Rematched {
  /** Undefined when no row would change. */
  staged?: Staged;
  artistsChanged: number;
}

const changesSql = `SELECT
  count(CASE WHEN artist <> earlier_artist THEN 1 END) AS artists,
  count(CASE WHEN kind IS DISTINCT FROM earlier_kind OR is_official IS DISTINCT FROM was_official THEN 1 END) AS others
  FROM (${rematchedSql}) AS rematched`;

/** Applies the dictionary and the rules for kinds to the rows that bronze already has. */
export async function stageRematch(
  context: Context,
  snapshot: Snapshot,
  dictionary: Dictionary,
  { keepArtists = false } = {},
): Promise<Rematched> {
  const { engine } = context;
  const bronze = await scanTable(engine, snapshot);
  const titles = await matchTitles(context, { rows: bronze, rowCount: countRows(snapshot.files) ?? 0 }, dictionary);
  const params = { ...titles.params, bronze, keepArtists };
  const { artists, others } = (await engine.query<{ artists: number; others: number }>(changesSql, params))[0]!;
  if (artists + others === 0) return { artistsChanged: 0 };
  return { staged: await stageOverwrite(engine, snapshot, { sql: rematchedSql, params }), artistsChanged: artists };
}
