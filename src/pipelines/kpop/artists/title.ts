import { otherArtist } from './dictionary.ts';
import {
  evidenceFor,
  evidenceOnGroupChannel,
  isAbbreviation,
  isPerformerPlace,
  meansSomethingElse,
} from './evidence.ts';
import { findNames, type Found, type NameIndex } from './names.ts';
import { matchesAt } from './text.ts';

/**
 * - `singer`: after "covered by", which outranks the act whose song it is.
 * - `mention`: a guest, the original singer, or part of a quoted song title.
 * - `ignored`: an ordinary word, someone else's name, or a producer's credit.
 */
export type Role = 'singer' | 'performer' | 'mention' | 'ignored';

/** A name in a title, and what it is doing there. */
export interface Candidate {
  artist: string;
  /** As the title has it. */
  name: string;
  role: Role;
  reason: string;
}

const afterCoveredBy = /(?<=(?:cover(?:ed)?|performed|sung) by[.: ]{1,3})/iy;
const afterGuest =
  /(?<=(?:\b(?:feat|ft|featuring|original(?: song)? ?(?:by|:))(?![a-z])|\(with\b|원곡|피처링)[^)\]|–-]{0,40})/iy;
const afterProducer = /(?<=(?:\bprod\b|\bproduced by)[^)\]|–-]{0,30})/iy;
const afterOpenQuote = /(?<=(?:^|\s)['"‘“][^'"’”]{0,60})/y;
const beforeCloseQuote = /[^'"‘“]{0,60}['"’”](?![a-z])/iy;

const compilation = /playlist|플레이리스트|모음|메들리|연속 ?듣기|듣기 ?좋은/i;
const minActsOfCompilation = 4;
/** These words mark a playlist by themselves, and such a list also names singers that the dictionary lacks. */
const songCollection = /노래 ?모음|음악 ?모음|명곡 ?모음|듣기 ?좋은/;

/** What the channel's name says about its titles. */
export interface ChannelHints {
  /** The act that owns it, or that it is named after. */
  namesake: string | undefined;
  /** Its titles are names of songs. */
  listsSongs: boolean;
}

type Verdict = [role: Role, reason: string];

/** Every name in a normalised title, in order. */
export function readTitle(index: NameIndex, text: string, channel: ChannelHints): Candidate[] {
  const all = findNames(index, text);
  const candidates = all.map((found): Candidate => {
    const [role, reason] = judge(found, text, all, channel);
    return { artist: found.name.act.key, name: text.slice(found.start, found.end), role, reason };
  });
  if (!isCompilation(text, candidates)) return candidates;
  return candidates.map((candidate) => ({ ...candidate, role: 'ignored', reason: 'this is a playlist of many acts' }));
}

function judge(found: Found, text: string, all: readonly Found[], channel: ChannelHints): Verdict {
  const { start, end, name } = found;
  if (name.act.key === otherArtist) return ['ignored', 'this phrase is not about an act'];
  const isNamesake = name.act.key === channel.namesake;
  const isCover = start > 0 && matchesAt(afterCoveredBy, text, start);
  if (isCover && name.kind !== 'shared') return ['singer', 'it sings this cover'];
  if (!isNamesake && isAbbreviation(name) && meansSomethingElse(found, text, all))
    return ['ignored', 'these letters stand for something else here'];

  let evidence: string | undefined = 'only this act is called so';
  if (name.kind !== 'distinct') evidence = isNamesake ? 'the channel has its name too' : evidenceFor(found, text, all);
  const isMember = name.act.memberOf !== undefined && name.act.memberOf === channel.namesake;
  if (!evidence && isMember && !channel.listsSongs) evidence = evidenceOnGroupChannel(found, text);
  if (!evidence)
    return ['ignored', `nothing shows that this is not ${name.kind === 'shared' ? 'a namesake' : 'an ordinary word'}`];

  if (isCover) return ['singer', 'it sings this cover'];
  if (start > 0) {
    if (matchesAt(afterProducer, text, start)) return ['ignored', 'it only produced the song'];
    if (matchesAt(afterGuest, text, start))
      return [channel.listsSongs ? 'ignored' : 'mention', 'it is named as a guest or as the original singer'];
    if (matchesAt(afterOpenQuote, text, start) && matchesAt(beforeCloseQuote, text, end))
      return ['mention', 'it is named inside quotes'];
  }
  const isSongTitle = channel.listsSongs && !isNamesake && !isPerformerPlace(found, text);
  if (isSongTitle && (name.kind !== 'distinct' || start > 0)) return ['ignored', "it is part of a song's name"];
  return ['performer', evidence];
}

function isCompilation(text: string, candidates: readonly Candidate[]): boolean {
  if (candidates.length < 2) return false;
  const acts = new Set(candidates.map(({ artist }) => artist)).size;
  if (acts >= minActsOfCompilation) return compilation.test(text);
  return (
    new Set(candidates.filter(({ role }) => role !== 'ignored').map(({ artist }) => artist)).size >= 2 &&
    songCollection.test(text)
  );
}
