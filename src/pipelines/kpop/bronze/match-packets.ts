// Titles travel from the engine in packets, as titles.sql writes them.
import { otherArtist } from '../artists/dictionary.ts';
import { kindOf } from '../artists/kind.ts';
import type { Matcher } from '../artists/match.ts';

export type TitleMatch = [namesKey: bigint, artist: string, kind: string, isOfficial: boolean];

export const separator = '\x1f';
const cellsPerTitle = 6;

/** A title of no act and no particular kind has no row. */
export function matchPackets(match: Matcher, packets: readonly string[]): TitleMatch[] {
  const matched: TitleMatch[] = [];
  for (const packet of packets) {
    const cells = packet.split(separator);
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
  }
  return matched;
}
