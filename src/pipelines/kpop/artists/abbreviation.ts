import { aboutIdols, aboutMusic, isOpening, isPerformerPlace } from './evidence.ts';
import type { Found, Name } from './names.ts';
import { matchesAt, scriptAt, scripts } from './text.ts';

/** Games, sport and filming, where DAY6, EXO and BTS have other meanings. */
const otherSubject = new RegExp(
  '\\b(?:game ?play|pc games?|walkthrough|playthrough|dlc|ps[45]|xbox|steam|minecraft|roblox|fortnite|warframe|esports|' +
    'cup|league|tournament|championships?|worlds|qualifiers?|playoffs?|(?:group|swiss) stage|group [a-h]|' +
    '(?:grand|semi|quarter)[ -]?finals?|week ?\\d+|round ?\\d+|season ?\\d+|s\\d+ ?e\\d+|' +
    'movie|short film|on set|bloopers?|vfx|workout|diet)\\b|' +
    '대회|리그|예선|본선|결승|[48]강|조별|토너먼트|스크림|스테이지|\\d주차|공략|다이어트',
  'i',
);
const titleStart = /(?<=^(?:[[【][^\]】]{0,30}[\]】])?[^\p{L}\d]{0,6})/uy;
const actWordNext =
  /(?:['’]s)? (?:perform(?:s|ance|ing)|concert|songs?|sings?|members?|live at)\b| (?:공연|무대|노래|멤버)/iy;

/** A name of up to four capitals or digits, which can stand for other things too: BTS is also "behind the scenes". */
export function isAbbreviation({ kind, spelling }: Name): boolean {
  return kind === 'distinct' && spelling.length <= 4 && /^[A-Z\d]+$/.test(spelling);
}

/** Whether an abbreviation is not the act here: the sixth day of a cup, or a film's behind the scenes. */
export function meansSomethingElse(found: Found, text: string, all: readonly Found[]): boolean {
  const { start, end, name } = found;
  const written = text.slice(start, end);
  if (written === name.spelling && matchesAt(titleStart, text, start)) return false;
  const hasParticle = scriptAt(text, end) === scripts.hangul;
  if (hasParticle || text[start - 1] === '#') return false;

  if (!otherSubject.test(text)) {
    // "Exo" and "Day6" may be ordinary capitalised words. "Bts" has no vowel, so it can only be the abbreviation.
    const isLikeWord = /^[A-Z][a-z]{2}/.test(written) && /[AEIOU]/.test(name.spelling);
    if (!isLikeWord || isOpening(text, found) || aboutMusic.test(text)) return false;
  }
  if (aboutIdols.test(text) || matchesAt(actWordNext, text, end)) return false;
  if (isPerformerPlace(found, text) && aboutMusic.test(text)) return false;
  const confirms = ({ name: other }: Found): boolean =>
    other !== name && (other.kind === 'distinct' || other.act.memberOf === name.act.key);
  return !all.some(confirms);
}
