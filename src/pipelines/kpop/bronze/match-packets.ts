// Titles travel from the engine in packets, as titles.sql writes them, and their answers go back in bulk too.
import { otherArtist } from '../artists/dictionary.ts';
import { kindOf } from '../artists/kind.ts';
import type { Matcher } from '../artists/match.ts';

/** One answer, with the keys of the titles that have it, joined by commas. */
export type TitleMatch = [namesKeys: string, artist: string, kind: string, isOfficial: boolean];

export const separator = '\x1f';
const cellsPerTitle = 6;
/** Few enough that the keys are still young garbage when they are joined. */
const packetsPerGroup = 100;

/** A title of no act and no particular kind is in no row. */
export function matchPackets(match: Matcher, packets: readonly string[]): TitleMatch[] {
  const matched: TitleMatch[] = [];
  for (let first = 0; first < packets.length; first += packetsPerGroup) {
    const byArtist = new Map<string, KeysByKind>();
    for (const packet of packets.slice(first, first + packetsPerGroup)) matchPacket(match, packet, byArtist);
    for (const [artist, byKind] of byArtist) {
      for (const [kind, lists] of byKind)
        lists.forEach((keys, isOfficial) => keys.length > 0 && matched.push([keys.join(), artist, kind, !!isOfficial]));
    }
  }
  return matched;
}

type KeysByKind = Map<string, [unofficial: string[], official: string[]]>;

function matchPacket(match: Matcher, packet: string, byArtist: Map<string, KeysByKind>): void {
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
    if (artist === otherArtist && kind === 'other' && !isOfficial) continue;
    const byKind = byArtist.get(artist) ?? byArtist.set(artist, new Map()).get(artist)!;
    const lists = byKind.get(kind) ?? byKind.set(kind, [[], []]).get(kind)!;
    lists[isOfficial ? 1 : 0].push(cells[at]!);
  }
}
