// Ratings as pages show them.
import type { Respelled } from '../../../input/spec.ts';

export const stars = 5;
const number = String.raw`(\d+(?:[.,]\d+)?)`;
const numberWords = ['zero', 'one', 'two', 'three', 'four', 'five'];
/** The words that Coupang shows for one to five stars. */
const coupangWords = ['나쁨', '별로', '보통', '좋음', '최고'];
const ratingFirst = new RegExp(
  String.raw`${number} ?(?:stars? |점 ?)?(?:\/|out of|of|von|sur|de|su|van|dari|из) ?${number}`,
);
const scaleFirst = new RegExp(String.raw`${number} ?(?:점 ?만점에?|[점개] ?중에?|つ星のうち) ?(?:별 ?)?${number}`);
const percent = new RegExp(String.raw`^(?:.*width ?: ?)?${number} ?%`);
/** A number with one word beside it, in any language: `평점3`, `4 Sterne`, `bintang 5`. */
const word = String.raw`(?:[\p{L}\p{M}]{1,12}|[★⭐])`;
const labelled = new RegExp(
  String.raw`^(?:(?:평점|별점|별|rated|rating|[★⭐]) ?:? ?${number} ?${word}?|${word} ?:? ?${number}|${number} ?${word}?)$`,
  'u',
);

/** What shows a column of unknown name to hold ratings. */
export const saysStars =
  /[★⭐星]|\b(stars?|sterne?n?|stell[ae]|estrell?as?|bintang|sao|gwiazd\w+)\b|[ée]toiles?|yıldız|звезд|ดาว|만점|width/i;

/** Matches the spellings that say their own scale, such as `8/10`. It runs in SQL, so it must suit RE2 and Java. */
export const hasOwnScale =
  '(?i)[/%]|[0-9] ?(stars? )?(out of|of|von|sur|de|su|van|dari|из) ?[0-9]|만점|중|つ星|^[^0-9]*$';

const toNumber = (text: string): number => Number(text.replace(',', '.'));

/** `4.0 out of 5 stars`, `8/10`, `5점 만점에 1점`, `★★☆☆☆`, `width: 80%`, `평점3`. Those with a scale come out on five. */
export function ratingOnPage(written: string): Respelled | undefined {
  if (written.length > 80) return undefined;
  const text = written.replaceAll('½', '+').normalize('NFKC').replaceAll('\ufe0f', '').trim().toLowerCase();
  const onFive = (rating: number, scale: number): string | undefined =>
    rating <= scale && scale > 0 ? `${Number(((stars * rating) / scale).toFixed(4))}` : undefined;

  if (/^[★⭐☆+ ]+$/.test(text) && /[★⭐☆]/.test(text)) {
    const count = (marks: RegExp): number => text.match(marks)?.length ?? 0;
    return onFive(count(/[★⭐]/g) + count(/\+/g) / 2, Math.max(stars, count(/\S/g)));
  }
  const [, scale, after] = scaleFirst.exec(text) ?? [];
  if (scale) return onFive(toNumber(after!), toNumber(scale));
  const [, before, best] = /\d\/\d+\/\d/.test(text) ? [] : (ratingFirst.exec(text) ?? []);
  if (before) return onFive(toNumber(before), toNumber(best!));
  const [, share] = percent.exec(text) ?? [];
  if (share) return onFive(toNumber(share), 100);
  if (coupangWords.includes(text)) return `${coupangWords.indexOf(text) + 1}`;
  const inWords = numberWords.indexOf(text.replace(/ stars?$/, ''));
  return inWords >= 0 ? `${inWords}` : labelled.exec(text)?.slice(1).find(Boolean);
}
