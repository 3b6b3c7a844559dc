import { isAscii, isUtf8 } from 'node:buffer';
import { PipelineError, usageError } from '../../runtime/errors.ts';
import type { SourceRecord } from '../source.ts';

/** The 400 commonest syllables of titles and reviews, which make up nearly all of any Korean text. */
const commonSyllables =
  '가각간갈감강같개거건걸것게겠겨격결경계고곡공과관광괴교구국군규그극근글금급기길김까나난날남납내너널네넷년노느는늘능니다닥단담답' +
  '당대더덕던데뎃도돌동되된두둠드든듣들등디딩딱때뜰띵라란랄람랑래랙랜략량러런레려력로록론롤롯롱룡루류르른를리릭린림립마만많말망맞' +
  '매맨맵머메멜면명모목못무문물뮤믈미민바박반발밤방배백버번범법베벤별병보복본봉봤부분불뷰브블비빈빌빠사산살삼상새색생서석선설성세' +
  '센소속손송쇼수쉬슈스슬습승시식신실심싱써쏙쓰아악안않알압았앞애앵야약양어억언엄업없었에엑엔여역연열영옆예오온올와완왕요용우운울' +
  '움워원월위유육윤으은을음의이인일임입있자작잘잠잡장재저적전절점접정제져조족존좀종좋좌주죽준중쥐즈즌지직진질집짜짱찍차착찬창찾채' +
  '챌챔처천철청체초총최추출츠치친카칼캐커컵컷케코쿠큐크클키타탄탈태택터테텐토통투튜트튼티팀파판팔팝팡패팩퍼페편평포폴품풍프플피필' +
  '핑하학한할합해했행헤현혜호화확환황회후훈희히';

/** This many lines that are not ASCII are enough to judge by. */
const sampleLines = 1000;

/** The encoding that a file's first bytes declare: by a byte-order mark, or by the zero bytes of UTF-16. */
export function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  if (start.startsWith('efbbbf')) return 'utf8';
  if (start === 'fffe0000') return 'utf32le';
  if (start === '0000feff') return 'utf32be';
  if (start.startsWith('fffe')) return 'utf16le';
  if (start.startsWith('feff')) return 'utf16be';
  const sample = head.subarray(0, 1024);
  // A first line of plain ASCII shows that zero bytes further down are strays.
  if (!sample.includes(0) || /^[ -~\t]{5,}[\r\n]/.test(sample.toString('latin1'))) return undefined;
  const zeros = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [atEven, atOdd] = [zeros(0), zeros(1)];
  if (Math.max(atEven, atOdd) < sample.length / 16 || Math.min(atEven, atOdd) > Math.max(atEven, atOdd) / 4)
    return undefined;
  return atOdd > atEven ? 'utf16le' : 'utf16be';
}

/** Tells UTF-8 from CP949 by a file's lines. A few invalid lines leave it UTF-8, and become rejects. */
export async function detectEncoding(
  source: string,
  batches: AsyncIterable<SourceRecord[]> | Iterable<SourceRecord[]>,
): Promise<'utf8' | 'cp949'> {
  const invalid: SourceRecord[] = [];
  let [lines, valid] = [0, 0];
  for await (const batch of batches) {
    for (const record of batch) {
      lines++;
      if (isAscii(record.bytes)) continue;
      if (isUtf8(record.bytes)) valid++;
      else invalid.push(record);
    }
    if (valid + invalid.length >= sampleLines) break;
  }
  const [first] = invalid;
  if (!first || valid >= invalid.length) return 'utf8';
  const iconv = (await import('iconv-lite')).default;
  const sample = invalid.slice(0, sampleLines).map(({ bytes }) => iconv.decode(bytes.subarray(0, 1 << 16), 'cp949'));
  if (readsAsKorean(sample.join('\n'))) return 'cp949';
  if (invalid.length < 3 || invalid.length < lines / 10) return 'utf8';
  throw new PipelineError(
    `${source} line ${first.line}: the text is neither UTF-8 nor Korean in CP949; name its encoding with --encoding, such as cp1252`,
  );
}

/** Most code pages decode as CP949 without an error, but into Hanja or a run of rare syllables. */
function readsAsKorean(text: string): boolean {
  const syllables = text.match(/[가-힣]/g) ?? [];
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  if (syllables.length <= 4 * count(/[\u4e00-\u9fff\uf900-\ufaff]/g) + 20 * count(/\ufffd/g)) return false;
  if (/[가-힣] [가-힣]/.test(text)) return true;
  const distinct = [...new Set(syllables)];
  const isAmidLatin = count(/[a-z][가-힣][a-z]/gi) * 2 >= syllables.length;
  return !isAmidLatin && distinct.filter((syllable) => commonSyllables.includes(syllable)).length > distinct.length / 4;
}

/** A stream that turns an encoding into UTF-8, without a byte-order mark. */
export async function decoderFor(encoding: string): Promise<NodeJS.ReadWriteStream> {
  const iconv = (await import('iconv-lite')).default;
  if (iconv.encodingExists(encoding)) return iconv.decodeStream(encoding);
  throw usageError(`--encoding ${encoding} is not known; try utf8, utf16, cp949 or cp1252`);
}
