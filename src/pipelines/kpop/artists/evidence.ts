import type { Found, Name } from './names.ts';
import { matchesAt, scriptAt, scripts } from './text.ts';

const idolWords =
  'm/?v|k-?pop|fancam|facecam|comeback|choreo(?:graphy)?|dance (?:practice|cover|challenge)|color coded|inkigayo|' +
  'music ?bank|m ?countdown|line distribution|world tour|mini album|unboxing album|fan ?(?:meeting|chant)|lightstick';
const musicWords =
  'music video|lyrics?|official (?:audio|video|teaser)|visualizer|live (?:clip|stage|performance|in|at)|' +
  'performance|concert|album|ost|feat|ft|cover(?:ed)?|playlist|songs?|karaoke|encore|teaser|performing';
const koreanWords =
  '직캠|뮤비|뮤직비디오|컴백|안무|교차편집|음방|뮤직뱅크|음악중심|인기가요|엠카|케이팝|걸그룹|보이그룹|아이돌|신곡|가사|콘서트|' +
  '노래방|앨범|팬미팅|응원법';
const musicWord = `(?:\\b(?:${idolWords}|${musicWords})\\b|${koreanWords}|라이브|무대)`;
const aboutMusic = new RegExp(musicWord, 'i');
const aboutIdols = new RegExp(`\\b(?:${idolWords})\\b|${koreanWords}`, 'i');
const musicWordNext = new RegExp(
  `(?:['’]s|의)? ?(?:new |best )?(?:${musicWord}|(?:members?|stage|vlog|reaction)\\b|멤버|노래)`,
  'iy',
);
const idolWordNext = / (?:(?:[가-힣]{2,3} )?직캠|컴백|신곡|뮤비|팬미팅|fancam|comeback|solo debut)/iy;

/** `JOY of dancing`, `V LIVE` and `TEN years` are phrases, unlike `JOY of Red Velvet`, where the group is named too. */
const phraseGoesOn = / (?:of|to|the|years?|days?|minutes|points?|live\b(?! clip)|log)\b|-/iy;

/** The start of the title, after any tags such as [MV] or '최초 공개', or of a part of it. */
const opening = /(?<=(?:^|[|│\]】[]|^['‘"“][^'‘’"“”]{1,20}['’"”] )[^\p{L}\d'"‘“]{0,6})/uy;
const afterPartner = /(?<=^[^-–—'"‘“]{1,40}(?:,| [x×&+]) )/iy;
/** Where `Hyojin (ONF) - Song` names a performer's group. */
const afterMember = /(?<=(?:^|[\]】] ?)[\p{L} .]{1,20}\()/uy;
/** What sets a performer off from the song: a dash or a quote, perhaps after partners or the name's other spelling. */
const songNext =
  /\.?\)?(?: ?\([^()]{1,30}\)| [가-힣ァ-ー一-龥]{1,8}|(?:,| [xX×&+]) [^-–—'"‘“]{1,30})?(?: [-–—_] ?|[-–—_] | ?["“‘「『]| ['’])/y;
/** The place of the song in `Performer - Song` and `Performer 'Song'`. */
const songPlace = /(?<=\S [-–—_] ['"‘“]?|(?:^|[\s(])['"‘“「『](?:[^'"’”」』]{0,40} )?)/y;

const sentenceBefore =
  /(?<=(?:^|\s)(?:a|an|the|my|your|his|her|our|their|its?|this|that|them|me|you|him|at|only|just|am|i['’]m|was|than|think|thought|once or|not|won|lost|hit|song|video|turn(?:s|ing)|[a-z]{2,}ed) |\w\.)/iy;
const sentenceAfter =
  /(?: (?:a|an|as|the|per|every|daily|been|got|never|seen|had|done|made|years?|days?|things|ways|tips|reasons|times|hours|minutes|people|of|in (?:a|one)|before)\b|(?<=지),| ?(?:않|말|마|만|도|뭐|하[게다지]|히))/iy;
/** 있지 closes a clause after its subject or a verb: 할 수 있지, 알고 있지. */
const clauseBefore = /(?<=[가-힣] )/y;

const isOpening = (text: string, { start }: Found): boolean => start === 0 || matchesAt(opening, text, start);
const written = (text: string, { start, end }: Found): string => text.slice(start, end);

/** Why a name that is also an ordinary word, or other people's name, means the act here; undefined if nothing shows it. */
export function evidenceFor(found: Found, text: string, all: readonly Found[]): string | undefined {
  return (
    evidenceFromOtherNames(found, text, all) ??
    (found.name.kind === 'everyday' ? evidenceForEverydayName(found, text) : evidenceForSharedName(found, text))
  );
}

/** On a group's channel, a member's name that opens the title is the member, though others share it. */
export function evidenceOnGroupChannel(found: Found, text: string): string | undefined {
  const isCredited =
    isOpening(text, found) || isPerformerPlace(found, text) || matchesAt(/(?<=\bby )/iy, text, found.start);
  const isMember =
    isCredited && isOwnSpelling(written(text, found), found.name.spelling) && !matchesAt(phraseGoesOn, text, found.end);
  return isMember ? "it is a member, on the group's channel" : undefined;
}

function evidenceFromOtherNames(found: Found, text: string, all: readonly Found[]): string | undefined {
  const { act, kind, spelling } = found.name;
  for (const other of all) {
    if (other.name.spelling === spelling) continue;
    const gap = Math.max(other.start - found.end, found.start - other.end);
    const bothShared = kind === 'shared' && other.name.kind === 'shared';
    if (other.name.act === act) {
      if (!bothShared && (gap <= 3 || other.name.kind === 'distinct')) return 'another of its names is there too';
      if (gap <= 3 && (aboutMusic.test(text) || matchesAt(songNext, text, Math.max(found.end, other.end))))
        return 'it is given in two spellings';
    } else if (gap <= 4 && !bothShared) {
      if (other.name.act.key === act.memberOf) return 'its group is named beside it';
      if (other.name.act.memberOf === act.key) return 'a member is named beside it';
    }
  }
  return undefined;
}

/** Whether the name stands where `Performer - Song` and `Performer 'Song'` put the performer. */
export function isPerformerPlace(found: Found, text: string): boolean {
  const { start, end } = found;
  if (!matchesAt(songNext, text, end)) return false;
  return (
    isOpening(text, found) ||
    matchesAt(afterPartner, text, start) ||
    (text[end] === ')' && matchesAt(afterMember, text, start))
  );
}

function evidenceForEverydayName(found: Found, text: string): string | undefined {
  const { start, end, name } = found;
  if (text[start - 1] === '#') return 'it is a hashtag';
  if (isStyledOtherwise(written(text, found), name.spelling)) return undefined;
  if (isPerformerPlace(found, text)) return 'it stands before a song title';
  const isSentence = matchesAt(sentenceAfter, text, end) || matchesAt(sentenceBefore, text, start);
  if (isStyled(found, text) && (!isSentence || aboutIdols.test(text))) return 'it is written as the act writes it';
  if (isSentence) return undefined;
  if (matchesAt(songPlace, text, start)) return undefined;
  const isKorean = scriptAt(text, start) === scripts.hangul;
  if (matchesAt(musicWordNext, text, end)) return 'a word about music follows it';
  if (isKorean && name.spelling.endsWith('지') && matchesAt(clauseBefore, text, start)) return undefined;
  if (aboutIdols.test(text)) return 'the title is about K-POP';
  if (isOpening(text, found) && aboutMusic.test(text)) return 'it opens a title about music';
  return undefined;
}

/** TWICE and tripleS stand out by their capitals, unless they are amid other shouted words. */
function isStyled(found: Found, text: string): boolean {
  const { spelling } = found.name;
  if (written(text, found) !== spelling || !/.\p{Lu}/u.test(spelling)) return false;
  if (/[a-z.]/.test(spelling) || isOpening(text, found)) return true;
  return !matchesAt(/(?<=\b[A-Z]{2,} )/y, text, found.start) && !matchesAt(/ [A-Z]{2,}\b/y, text, found.end);
}

function evidenceForSharedName(found: Found, text: string): string | undefined {
  if (!isOwnSpelling(written(text, found), found.name.spelling)) return undefined;
  if (isPerformerPlace(found, text) && aboutMusic.test(text)) return 'it stands before a song title';
  return matchesAt(idolWordNext, text, found.end) && isOpening(text, found)
    ? 'a word about K-POP follows it'
    : undefined;
}

/** LiSA is not LISA, though Lisa and lisa may be. */
export function isStyledOtherwise(text: string, spelling: string): boolean {
  return /[a-z][A-Z]/.test(text) && text !== spelling;
}

/** Capitals tell BIBI from Bibi. A name listed in plain case may also be shouted. */
export function isOwnSpelling(text: string, spelling: string): boolean {
  return text === spelling || text === spelling.toUpperCase();
}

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
