// What `pipeline artists` reports. The keys are those of its --json output.
import { type Dictionary, listActs } from './dictionary.ts';
import { displayName } from './display.ts';
import { type Kind, kindOf } from './kind.ts';
import { createMatcher, type Match, type VideoNames } from './match.ts';
import type { Candidate } from './title.ts';

export interface ListedAct {
  artist: string;
  display_name: string;
  names: string[];
  everyday_names: string[];
  shared_names: string[];
  member_of: string | null;
  channels: string[];
}

export interface Explanation {
  artist: string;
  display_name: string;
  by: Match['by'];
  reason: string;
  candidates: readonly Candidate[];
  kind: Kind;
  is_official: boolean;
  /** The candidate that decided. Not in the --json output. */
  chosen?: Candidate;
}

export function explainDictionary(dictionary: Dictionary): ListedAct[] {
  return listActs(dictionary).map((act) => ({
    artist: act.key,
    display_name: displayName(dictionary, act.key),
    names: act.names,
    everyday_names: act.everydayNames,
    shared_names: act.sharedNames,
    member_of: act.memberOf ?? null,
    channels: act.channels,
  }));
}

/** Which act a video is credited to, and why. */
export function explainMatch(dictionary: Dictionary, video: VideoNames, durationSeconds: number | null): Explanation {
  const match = createMatcher(dictionary)(video);
  const { artist, by, candidates, chosen, isOfficial } = match;
  return {
    artist,
    display_name: displayName(dictionary, artist),
    by,
    reason: reasonOf(match, video),
    candidates,
    kind: kindOf({ ...video, durationSeconds }),
    is_official: isOfficial,
    chosen,
  };
}

function reasonOf({ artist, by, chosen, candidates }: Match, { channelId, channelTitle }: VideoNames): string {
  if (by === 'official channel') return `${channelId} is the official channel of ${artist}.`;
  if (by === 'channel name') return `The title names no performer, and the channel is called "${channelTitle}".`;
  if (!chosen) return 'Neither the title nor the channel names a known act.';
  const hasRivals = candidates.some((other) => other.role === chosen.role && other.artist !== artist);
  return `The title has "${chosen.name}"${hasRivals ? ' first' : ''}: ${chosen.reason}.`;
}
