import { type ChannelName, isTopicChannel, readChannelName } from './channel.ts';
import { type Dictionary, labelChannels, namesOf, otherArtist } from './dictionary.ts';
import { findNames, indexNames, type NameIndex } from './names.ts';
import { keyStyle, normalise } from './text.ts';
import { type Candidate, readTitle } from './title.ts';

/** In key style: what files write where they know no act. */
const placeholder =
  /^(?:|NA|NAN|NULL|NONE|UNDEFINED|UNKNOWN(?:ARTIST)?|OTHERS?|ETC|VA|VARIOUS(?:ARTISTS)?|기타|없음|미상)$/;
const guests = /[\s([]+(?:feat|ft|featuring|prod)\b.*| - Topic$/i;
const betweenNames = /[,;/|()[\]]| (?:[&+x×]|and|with|of|from) /i;

/** The key of the act that a cell of an imported file names, or undefined if it names none. */
export type NamedArtistReader = (cell: string) => string | undefined;

/** A cell holds nothing but names, so everyday words need no evidence there, and an unlisted act is an act too. */
function createNamedArtistReader({ acts }: Dictionary, index: NameIndex): NamedArtistReader {
  const listed = acts.filter(({ key }) => key !== otherArtist);
  const keys = new Map([
    ...listed.flatMap((act) => namesOf(act).map((name) => [keyStyle(name), act.key] as const)),
    ...listed.map(({ key }) => [keyStyle(key), key] as const),
  ]);

  /** Also `aespa 에스파` and `BTS Jimin`, but not `Lisa Ono`. */
  function listedAct(text: string): string | undefined {
    const key = keys.get(keyStyle(text));
    if (key) return key;
    const found = findNames(index, text).filter(({ name }) => name.act.key !== otherArtist);
    const isAllNames = found.map(({ start, end }) => keyStyle(text.slice(start, end))).join('') === keyStyle(text);
    return isAllNames ? found[0]?.name.act.key : undefined;
  }

  return (cell) => {
    const text = normalise(cell).replace(guests, '');
    const whole = listedAct(text);
    if (whole || placeholder.test(keyStyle(text))) return whole;
    const firstListed = text.split(betweenNames).map(listedAct).find(Boolean);
    // Brackets after a name hold its other spelling, which not every row may give.
    return firstListed ?? (keyStyle(text.replace(/(?<=\S)\s*\([^()]*\)\s*$/, '')) || keyStyle(text));
  };
}

export interface VideoNames {
  title: string | null;
  channelId: string | null;
  channelTitle: string | null;
  /** The act, as a column of an imported file names it. */
  namedArtist?: string | null;
}

interface Credit {
  /** An act's key, or `OTHER`. */
  artist: string;
  by: 'artist column' | 'official channel' | 'title' | 'channel name' | 'none';
  /** The names in the title. It is read only where it could decide. */
  candidates: readonly Candidate[];
  /** The candidate that decided. */
  chosen?: Candidate;
}

export interface Match extends Credit {
  /** The upload is an act's, a label's or a distributor's, not a broadcaster's or a fan's. */
  isOfficial: boolean;
}

export type Matcher = (video: VideoNames) => Match;

const maxCachedTexts = 200_000;
const unnamedChannel: ChannelName = { namesake: undefined, owner: 'unknown' };

/** Channel names and artist cells repeat over many rows, so each is read once. */
function cached<Result>(read: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    const known = results.get(text);
    if (known !== undefined || results.has(text)) return known as Result;
    if (results.size >= maxCachedTexts) results.clear();
    const result = read(text);
    results.set(text, result);
    return result;
  };
}

/**
 * Decides by the file's artist column, then the act's own channel (unless the title is a member's), the title's first
 * performer, the channel's name, and last a mere mention.
 */
export function createMatcher(dictionary: Dictionary): Matcher {
  const { acts } = dictionary;
  const index = indexNames(dictionary);
  const owners = new Map(acts.flatMap(({ key, channels }) => channels.map((id) => [id, key] as const)));
  const labels = new Set(labelChannels().map(({ channelId }) => channelId));
  const groupOf = new Map(acts.map(({ key, memberOf }) => [key, memberOf]));
  const groups = new Set(groupOf.values());
  const actsWithChannels = new Set(owners.values());
  const channelNamed = cached((channelTitle) => readChannelName(index, channelTitle));
  const artistNamed = cached(createNamedArtistReader(dictionary, index));

  const candidatesIn = ({ title, channelTitle }: VideoNames, namesake: string | undefined): Candidate[] =>
    readTitle(index, normalise(title ?? ''), { namesake, listsSongs: isTopicChannel(channelTitle) });

  function creditOnOwnChannel(owner: string, video: VideoNames): Credit {
    if (!groups.has(owner)) return { artist: owner, by: 'official channel', candidates: [] };
    const candidates = candidatesIn(video, owner);
    const chosen = performerAmong(candidates);
    return chosen && groupOf.get(chosen.artist) === owner
      ? { artist: chosen.artist, by: 'title', candidates, chosen }
      : { artist: owner, by: 'official channel', candidates };
  }

  function creditByNames(video: VideoNames, { namesake }: ChannelName): Credit {
    const candidates = candidatesIn(video, namesake);
    const performer = performerAmong(candidates);
    if (!performer && namesake) return { artist: namesake, by: 'channel name', candidates };
    const chosen = performer ?? candidates.find(({ role }) => role === 'mention');
    return chosen
      ? { artist: chosen.artist, by: 'title', candidates, chosen }
      : { artist: otherArtist, by: 'none', candidates };
  }

  function isOfficialByName({ owner, namesake }: ChannelName, channelId: string | null, artist: string): boolean {
    // A fan can take an act's name, which shows when the act's real channels are known.
    if (owner === 'act') return !channelId || !actsWithChannels.has(namesake!);
    return owner === 'official' || (owner === 'company' && artist !== otherArtist);
  }

  return (video) => {
    const { channelId, channelTitle, namedArtist } = video;
    const owner = channelId ? owners.get(channelId) : undefined;
    const channel = channelTitle && !owner ? channelNamed(channelTitle) : unnamedChannel;
    const named = namedArtist ? artistNamed(namedArtist) : undefined;
    let credit: Credit;
    if (named) credit = { artist: named, by: 'artist column', candidates: [] };
    else credit = owner ? creditOnOwnChannel(owner, video) : creditByNames(video, channel);

    const { artist, by, candidates, chosen } = credit;
    const isListed = owner ? owner !== otherArtist : labels.has(channelId ?? '');
    return { artist, by, candidates, chosen, isOfficial: isListed || isOfficialByName(channel, channelId, artist) };
  };
}

function performerAmong(candidates: readonly Candidate[]): Candidate | undefined {
  return candidates.find(({ role }) => role === 'singer') ?? candidates.find(({ role }) => role === 'performer');
}
