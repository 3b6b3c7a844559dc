import { artistOfChannelName, isTopicChannel } from './channel.ts';
import { type Dictionary, otherArtist } from './dictionary.ts';
import { indexNames } from './names.ts';
import { normalise } from './text.ts';
import { type Candidate, readTitle, type Role } from './title.ts';

export interface VideoNames {
  title: string | null;
  channelId: string | null;
  channelTitle: string | null;
  /** The act, as a column of an imported file names it. */
  namedArtist?: string | null;
}

export interface Match {
  /** An act's key, or `OTHER`. */
  artist: string;
  by: 'official channel' | 'title' | 'channel name' | 'none';
  /** The names in the title. It is not read when an official channel decides. */
  candidates: readonly Candidate[];
  /** The candidate that decided. */
  chosen?: Candidate;
}

export type Matcher = (video: VideoNames) => Match;

const mostCachedChannels = 200_000;

/** Decides by the act's own channel, then the title's first performer, the channel's name, and last a mere mention. */
export function createMatcher(dictionary: Dictionary): Matcher {
  const index = indexNames(dictionary);
  const owners = new Map(dictionary.acts.flatMap(({ key, channels }) => channels.map((id) => [id, key] as const)));
  const namedChannels = new Map<string, string | null>();

  function namesakeOf(channelTitle: string): string | undefined {
    let artist = namedChannels.get(channelTitle);
    if (artist === undefined) {
      if (namedChannels.size >= mostCachedChannels) namedChannels.clear();
      namedChannels.set(channelTitle, (artist = artistOfChannelName(index, channelTitle) ?? null));
    }
    return artist ?? undefined;
  }

  return ({ title, channelId, channelTitle }) => {
    const owner = channelId ? owners.get(channelId) : undefined;
    if (owner) return { artist: owner, by: 'official channel', candidates: [] };

    const namesake = channelTitle ? namesakeOf(channelTitle) : undefined;
    const text = normalise(title ?? '');
    const candidates = readTitle(index, text, { namesake, listsSongs: isTopicChannel(channelTitle) });
    const named = (wanted: Role): Candidate | undefined => candidates.find(({ role }) => role === wanted);
    const performer = named('singer') ?? named('performer');
    if (!performer && namesake) return { artist: namesake, by: 'channel name', candidates };
    const chosen = performer ?? named('mention');
    return chosen
      ? { artist: chosen.artist, by: 'title', candidates, chosen }
      : { artist: otherArtist, by: 'none', candidates };
  };
}
