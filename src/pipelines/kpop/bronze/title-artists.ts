import type { Engine } from '../../../engine/engine.ts';
import { otherArtist } from '../artists/dictionary.ts';
import type { Matcher } from '../artists/match.ts';
import titlesSql from './titles.sql';

const separator = '\x1f';
/** Fetching a string from the engine costs more than matching it, so many titles travel in one. */
const rowsPerPacket = 100;

/**
 * Defines `title_artists` (`names_key`, `artist`) for the rows of a relation that belong to a known act.
 * Each distinct title and channel is matched once.
 */
export async function matchTitles(engine: Engine, rows: string, rowCount: number, match: Matcher): Promise<void> {
  function matchPacket([packet]: [string]): unknown[][] {
    const cells = packet.split(separator);
    const matched = [];
    for (let at = 0; at < cells.length; at += 4) {
      const { artist } = match({ title: cells[at + 1]!, channelId: cells[at + 2]!, channelTitle: cells[at + 3]! });
      if (artist !== otherArtist) matched.push([BigInt(cells[at]!), artist]);
    }
    return matched;
  }
  async function* matches(): AsyncIterable<unknown[][]> {
    const params = { rows, separator, packets: Math.ceil(rowCount / rowsPerPacket) || 1 };
    for await (const packets of engine.stream<[string]>(titlesSql, params)) {
      for (const packet of packets) yield matchPacket(packet);
    }
  }
  await engine.load('title_artists', { names_key: 'long', artist: 'string' }, matches());
}
