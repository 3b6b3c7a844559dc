import { labelChannels, otherArtist } from './dictionary.ts';
import { isAbbreviation, isOwnSpelling, isStyledOtherwise } from './evidence.ts';
import { findNames, type Found, type NameIndex } from './names.ts';
import { keyStyle, normalise, scriptAt, scripts } from './text.ts';

const decoration =
  / - (?:topic|주제)$|vevo$|\b(?:japan )?official\b|\byoutube\b|\bchannel\b|공식 ?(?:유튜브)? ?(?:채널)?|公式(?:チャンネル)?/gi;
const broadcaster = /\b(?:mnet|kbs|sbs|mbc|jtbc|tvn)/i;
/** A company's channel carries many acts, even when it is named after one. */
const company = /\b(?:entertainment|ent|labels?|records|company|mnet|kbs|sbs|mbc|jtbc|tvn)\b|엔터테인먼트/i;
const companyEnding =
  /(?:entertainment|\bent\.?|\blabels?|\brecords|\bmusic group)(?: ?[([]?[가-힣 ]+[)\]]?)?$|엔터테인먼트|레코드$/i;
const musicCompany =
  /^(?:1thek|stone music|(?:sony|universal|warner) music|(?:소니|유니버설|워너) ?뮤직|avex|ador$|wakeone|rbw|aomg|h1ghr music|antenna|source music|belift lab|ibighit|big hit labels)/i;
const fanChannel =
  /\b(?:fans?|fan(?:base|cam|club|page)|army|edits?|k-?pop|updates?|subs?|lyrics|unofficial|stan)\b|팬/i;

const labelNames = new Set(labelChannels().map(({ name }) => keyStyle(name.replace(decoration, ''))));

/** What a channel's name says about it. */
export interface ChannelName {
  /** The act that it is named after, as in `aespa - Topic` and `aespa fan`. */
  namesake: string | undefined;
  /**
   * - `act`: the act's name and nothing else.
   * - `official`: a known label or distributor, or an act's name marked as official.
   * - `company`: named like a label, though it may as well make films or games.
   */
  owner: 'act' | 'official' | 'company' | 'unknown';
}

/** YouTube makes a "Name - Topic" channel for each musician. Its videos are titled with the song alone. */
export function isTopicChannel(channelTitle: string | null): boolean {
  return channelTitle !== null && (channelTitle.endsWith(' - Topic') || channelTitle.endsWith(' - 주제'));
}

export function readChannelName(index: NameIndex, channelTitle: string): ChannelName {
  const full = normalise(channelTitle).trim();
  const text = full.replace(decoration, '').trim();
  const all = findNames(index, text);
  const isMarked = text !== full;
  const namesake = namesakeOf(text, all, isMarked);

  if (isTopicChannel(full) || full.endsWith('VEVO') || labelNames.has(keyStyle(text)) || musicCompany.test(text))
    return { namesake, owner: 'official' };
  if (broadcaster.test(text) || fanChannel.test(text)) return { namesake, owner: 'unknown' };
  if (namesake && /official|공식|公式/i.test(full)) return { namesake, owner: 'official' };
  if (namesake && isAllNames(text, all)) return { namesake, owner: 'act' };
  return { namesake, owner: companyEnding.test(text) ? 'company' : 'unknown' };
}

function isAllNames(text: string, all: readonly Found[]): boolean {
  for (let at = 0; at < text.length; at++) {
    if (scriptAt(text, at) !== scripts.none && !all.some(({ start, end }) => start <= at && at < end)) return false;
  }
  return true;
}

/** Anyone may call a channel "Rain" or "태양", but "- Topic" and "Official" mark a musician's. */
function namesakeOf(text: string, all: readonly Found[], isMarked: boolean): string | undefined {
  const [first] = all;
  if (!first || first.name.act.key === otherArtist || company.test(text)) return undefined;

  const { act, kind, spelling } = first.name;
  const written = text.slice(first.start, first.end);
  const isOwn = isOwnSpelling(written, spelling);
  const isWholeName = isAllNames(text, all);
  if (kind === 'distinct') {
    // In "Harbor Patrol BTS" and "Exo Gaming", the letters stand for something else.
    const isAmongOtherWords = isAbbreviation(first.name) && all.length === 1 && !isWholeName;
    const isMeant = (first.start === 0 && isOwn) || isMarked || text[first.start - 1] === '(' || fanChannel.test(text);
    return !isAmongOtherWords || isMeant ? act.key : undefined;
  }
  if (isWholeName) {
    if (isStyledOtherwise(written, spelling)) return undefined;
    const isStyled = isOwn && scriptAt(text, first.start) === scripts.alphabet;
    if (kind === 'everyday' ? isMarked || isStyled : isMarked && isOwn) return act.key;
    if (all.some(({ name }) => name !== first.name && (name.act === act || name.act.key === act.memberOf)))
      return act.key;
  }
  // "DK (SEVENTEEN) - Topic" is a member's channel, whether or not the member is listed.
  const group = all.find(
    ({ name, start }) => name.kind === 'distinct' || (name.kind === 'everyday' && text[start - 1] === '('),
  );
  return group && group.name.act.key !== otherArtist ? group.name.act.key : undefined;
}

/**
 * SQL over `videos`: the upload is known to be a fan's. Most that are not official are only unknown, as a
 * broadcaster's stage is, and an act's own cover on an unlisted channel.
 */
export const fanUploadSql = `(NOT is_official AND (
  (kind = 'reaction' AND NOT @matches(coalesce(channel_title, ''), '(?i)mnet|kbs|sbs|mbc|jtbc|tvn'))
  OR @matches(coalesce(channel_title, ''), '(?i)(^|[^a-z])(fans?|fan(base|cam|club|page)|army|edits?|updates?|subs?|lyrics|unofficial|stan)($|[^a-z])|팬(채널|튜브|계정|클럽|캠|$)')
  OR @matches(coalesce(title, ''), '(?i)fan ?made|(^|[^a-z])fmv($|[^a-z])|colou?r coded|k-?pop in public|dance cover|cover dance|커버 ?댄스|팬메이드|교차 ?편집')))`;
