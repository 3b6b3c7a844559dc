// Values as web pages show them, for a field's `respell`.
import { parseIsoDuration, secondMs } from '../../runtime/time.ts';
import type { Respelled } from '../spec.ts';
import { readDate } from './dates.ts';

const maxLength = 200;
const plain = (text: string): string => text.normalize('NFKC').trim().toLowerCase();

const multipliers: Record<string, number> = {
  ...{ k: 1e3, thousand: 1e3, m: 1e6, million: 1e6, b: 1e9, billion: 1e9 },
  ...{ 천: 1e3, 만: 1e4, 억: 1e8, 千: 1e3, 万: 1e4, 萬: 1e4, 億: 1e8, 亿: 1e8 },
};
const countLabel = /조회 ?수|좋아요|댓글|\b(views?|likes?|comments?|plays?)\b|回 ?視聴|視聴回数|次观看|[회개回件]|:/g;
const abbreviated = new RegExp(String.raw`^(\d+(?:[.,]\d{1,2})?) ?(${Object.keys(multipliers).join('|')})\+?$`);
const hidden = /^(disabled|hidden|private|unavailable|turned off|are turned off\.?|비공개|사용 ?중지.*|숨김)$/;

/** `조회수 1.2만회`, `7.9K views`, `No views`. A list or an object is no count. */
export function countOnPage(written: string): Respelled | undefined {
  if (/^\s*[[{]/.test(written)) return '';
  if (written.length > maxLength) return undefined;
  const whole = plain(written);
  const text = whole.replace(countLabel, ' ').trim();
  if (text !== whole && /^(no|없음)$/.test(text)) return '0';
  if (hidden.test(text)) return '';
  const [, amount, unit] = abbreviated.exec(text) ?? [];
  if (!amount) return text === whole ? undefined : text;
  const count = Math.round(Number(amount.replace(',', '.')) * multipliers[unit!]!);
  return { text: `${count}`, warning: 'which are rounded, so small changes between them are lost or exaggerated' };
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
