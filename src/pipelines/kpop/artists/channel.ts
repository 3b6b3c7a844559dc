import { otherArtist } from './dictionary.ts';
import { isOwnSpelling, isStyledOtherwise } from './evidence.ts';
import { findNames, type NameIndex } from './names.ts';
import { normalise, scriptAt, scripts } from './text.ts';

const decoration = / - (?:topic|주제)$|vevo$|\bofficial\b|\byoutube\b|\bchannel\b|공식 ?(?:유튜브)? ?(?:채널)?/gi;
/** A company's channel carries many acts, even when it is named after one. */
const company = /\b(?:entertainment|ent|labels?|records|company|mnet|kbs|sbs|mbc|jtbc|tvn)\b|엔터테인먼트/i;

/** YouTube makes a "Name - Topic" channel for each musician. Its videos are titled with the song alone. */
export function isTopicChannel(channelTitle: string | null): boolean {
  return channelTitle !== null && channelTitle.endsWith(' - Topic');
}

/** The act that a channel is named after, as in `aespa - Topic`. */
export function artistOfChannelName(index: NameIndex, channelTitle: string): string | undefined {
  const full = normalise(channelTitle).trim();
  const text = full.replace(decoration, '').trim();
  const all = findNames(index, text);
  const [first] = all;
  if (!first || first.name.act.key === otherArtist || company.test(text)) return undefined;

  const { act, kind, spelling } = first.name;
  const isAllNames = [...text].every(
    (_, at) => scriptAt(text, at) === scripts.none || all.some(({ start, end }) => start <= at && at < end),
  );
  if (kind === 'distinct') return act.key;
  if (isAllNames) {
    // Anyone may call a channel "Rain" or "태양", but "- Topic" and "Official" mark a musician's.
    const isMarked = text !== full;
    const written = text.slice(first.start, first.end);
    if (isStyledOtherwise(written, spelling)) return undefined;
    const isOwn = isOwnSpelling(written, spelling);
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
