// Values as web pages show them, for a field's `respell`.
import { parseIsoDuration, secondMs } from '../../runtime/time.ts';
import type { Respelled } from '../spec.ts';
import { readDate } from './dates.ts';

const maxLength = 200;
const plain = (text: string): string => text.normalize('NFKC').trim().toLowerCase();

/** What YouTube calls views, likes and comments, by language. It is the language that says what `B` or `mil` stands for. */
const countWords = Object.entries({
  en: 'views?|likes?|comments?|plays?',
  ko: '조회 ?수|조회|재생 ?수|재생|시청|좋아요|댓글|회|개',
  ja: '視聴回数|再生回数|再生数|視聴|再生|高評価|コメント|件の?|回',
  'zh-Hant': '觀看次數|收看次數|觀看|留言|次|則',
  zh: '观看次数|播放量|观看|播放|评论|点赞|条',
  es: 'visualizaciones|vistas|reproducciones|me gusta|comentarios|de(?= visualizaci| vistas| repro)',
  pt: 'visualizaç(?:ão|ões)|curtidas|comentários|de(?= visualizaç)',
  fr: 'vues?|commentaires?|j.aime|de(?= vues)',
  de: 'aufrufe?|kommentare?',
  it: 'visualizzazion[ei]|commenti|mi piace|di',
  nl: 'weergaven?|reacties',
  pl: 'wyświetle\\p{L}*|komentarz\\p{L}*',
  sv: 'visningar',
  ru: 'просмотр\\p{L}*|комментари\\p{L}*',
  uk: 'перегляд\\p{L}*',
  tr: 'görüntüle\\p{L}*|izlenme|yorum|beğeni',
  id: '(?:x|kali) ditonton|ditonton|tayangan|komentar|suka',
  vi: 'lượt xem|lượt thích|bình luận',
  th: 'การดู|ครั้ง',
  hi: 'बार देखा गया|व्यूज़?',
  ar: 'مشاهدات|مشاهدة',
}).map(([locale, words]) => ({ locale, words: new RegExp(`(?<![a-z])(?:${words.normalize('NFKC')})(?![a-z])`, 'gu') }));

const unitKey = (unit: string): string => plain(unit).replace(/[\s.\p{Cf}]/gu, '');
const usualUnits = new Map(
  Object.entries({
    ...{ k: 1e3, thousand: 1e3, m: 1e6, million: 1e6, b: 1e9, billion: 1e9, lakh: 1e5, crore: 1e7 },
    ...{ 천: 1e3, 만: 1e4, 억: 1e8, 千: 1e3, 万: 1e4, 萬: 1e4, 億: 1e8, 亿: 1e8 },
  }),
);
const unitsByLocale = new Map<string, Map<string, number>>();

/** How a language shortens thousands, millions and billions. */
function unitsOf(locale: string): Map<string, number> {
  if (!unitsByLocale.has(locale)) {
    const { format } = new Intl.NumberFormat(locale, { notation: 'compact', numberingSystem: 'latn' });
    const units = [1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10].map((count): [string, number] => [
      unitKey(format(count).replace(/\d/g, '')),
      count / Number(format(count).replace(/\D/g, '')),
    ]);
    unitsByLocale.set(locale, new Map([...usualUnits, ...units.filter(([unit]) => unit !== '')]));
  }
  return unitsByLocale.get(locale)!;
}

const hidden = /^(disabled|hidden|private|unavailable|turned off|are turned off\.?|비공개|사용 ?중지.*|숨김)$/;

/** `조회수 1.2만회`, `7.9K views`, `5.432 Aufrufe`, `No views`. A list or an object is no count. */
export function countOnPage(written: string): Respelled | undefined {
  if (/^\s*[[{]/.test(written)) return '';
  if (written.length > maxLength || /^[\d\s.,]*$/.test(written)) return undefined;
  const whole = plain(written);
  const languages = countWords.filter(({ words }) => whole.search(words) >= 0);
  const text = languages
    .reduce((rest, { words }) => rest.replace(words, ' '), whole)
    .replace(/[:\p{Cf}]/gu, ' ')
    .trim();
  const isLabelled = languages.length > 0;
  if (isLabelled && /^(no|없음)$/.test(text)) return '0';
  if (hidden.test(text)) return '';
  // A page shows no fraction of a view, so here a point can only mark thousands.
  if (isLabelled && /^[1-9]\d{0,2}([., ]\d{3})+$/.test(text)) return text.replace(/\D/g, '');
  const count = abbreviatedCount(text, isLabelled ? unitsOf(languages[0]!.locale) : usualUnits);
  if (count === undefined) return isLabelled ? text : undefined;
  return { text: `${count}`, warning: 'which are rounded, so small changes between them are lost or exaggerated' };
}

/** `1,2 Mio.`, or several parts such as `1억 2345만`. Undefined if a word is no unit: it may be one that we do not know. */
function abbreviatedCount(text: string, units: Map<string, number>): number | undefined {
  const part = /([1-9]\d{0,2},\d{3}(?= ?[만万萬])|\d+(?:[.,]\d{1,2})?) ?([^\d,+]+)/gy;
  if (!/^\+?$/.test(text.replace(part, ''))) return undefined;
  const values = [...text.matchAll(part)].map(
    ([, amount, unit]) =>
      Number(amount!.replace(/,(?=\d{3})/, '').replace(',', '.')) * (units.get(unitKey(unit!)) ?? NaN),
  );
  const isDescending = values.every((value, at) => value < (values[at - 1] ?? Infinity));
  return values.length > 0 && isDescending ? Math.round(values.reduce((sum, value) => sum + value)) : undefined;
}

const durationUnits =
  /^(?:(\d+) ?(?:h|hours?|시간),? ?)?(?:(\d+) ?(?:m|min(?:ute)?s?|분),? ?)?(?:(\d+) ?(?:s|sec(?:ond)?s?|초))?$/;

/** In whole seconds: `PT3M21S`, `3:21`, `1:03:21`, `201.4`, `3분 21초`. */
export function durationOnPage(written: string): Respelled | undefined {
  if (written.length > maxLength) return undefined;
  const text = plain(written).replace(/^0 days /, '');
  const ms = parseIsoDuration(text.toUpperCase());
  // YouTube gives P0D for a live stream, whose length is not known yet.
  if (ms !== undefined) return ms === 0 ? '' : `${Math.round(ms / secondMs)}`;
  if (/^\d+\.\d+$/.test(text)) return `${Math.round(Number(text))}`;
  const found = /^(?:(\d+):)?(\d+):([0-5]\d)(?:\.\d+)?$/.exec(text) ?? durationUnits.exec(text);
  const [whole, hours = 0, minutes = 0, seconds = 0] = found ?? [];
  return whole ? `${Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)}` : undefined;
}

const month = String.raw`\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`;
const day = String.raw`\d\d?(?:st|nd|rd|th)?`;
const datesInText = new RegExp(
  String.raw`(?<![\d.])(?:\d{4} ?[-./년年] ?\d\d? ?[-./월月] ?\d\d?[일日]?|\d\d?[-./]\d\d?[-./](?:\d{4}|\d\d)` +
    String.raw`|${month} ${day},? \d{4}|${day} (?:of )?${month},? \d{4})(?![\dt]|[.,]? ?(?:at |오[전후] )?\d)`,
  'g',
);

/** The one date in `Reviewed in India on 2 April 2024` or `최초 공개: 2025. 3. 10.`. */
export function dateInSentence(written: string): Respelled | undefined {
  if (written.length > maxLength || readDate(written).readings.length > 0) return undefined;
  const text = plain(written);
  // With a label before it, a date may keep its time of day.
  const unlabelled = text.replace(/^\D*(?::| on) /, '');
  if (readDate(unlabelled).readings.length > 0) return unlabelled;
  const dates = text.match(datesInText) ?? [];
  return dates.length === 1 && /\p{L}{2}/u.test(text.replace(datesInText, '')) ? dates[0] : undefined;
}
