import type { Engine } from '../../../engine/engine.ts';
import { otherArtist } from '../artists/dictionary.ts';
import type { Matcher } from '../artists/match.ts';

type Names = [key: number | bigint, title: string | null, channelId: string | null, channelTitle: string | null];

/**
 * Defines `title_artists` (`names_key`, `artist`) for the rows of a relation that belong to a known act.
 * Each distinct title and channel is matched once.
 */
export async function matchTitles(engine: Engine, relation: string, match: Matcher): Promise<void> {
  const sql = `SELECT @hash(text, author_id, channel_title) AS names_key, text, author_id, channel_title
    FROM (SELECT DISTINCT text, author_id, channel_title FROM ${relation}) AS names`;
  async function* matches(): AsyncIterable<unknown[][]> {
    for await (const rows of engine.stream<Names>(sql)) {
      yield rows
        .map(([key, title, channelId, channelTitle]) => [key, match({ title, channelId, channelTitle }).artist])
        .filter(([, artist]) => artist !== otherArtist);
    }
  }
  await engine.load('title_artists', { names_key: 'long', artist: 'string' }, matches());
}
