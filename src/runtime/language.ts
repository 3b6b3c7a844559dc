// Numbers and grammar for text that people read. The browser loads it too.

export const languages = ['en', 'ko'] as const;
export type Language = (typeof languages)[number];

const compactFormats = new Map<Language, Intl.NumberFormat>();

/** Three significant digits in the reader's own units: 11.6M, or 1,160만. Korean has no short form below 1만. */
export function compactNumber(value: number, language: Language): string {
  if (language === 'ko' && Math.abs(value) < 9995) return (Math.round(value) || 0).toLocaleString('ko');
  if (!compactFormats.has(language))
    compactFormats.set(
      language,
      new Intl.NumberFormat(language, { notation: 'compact', maximumSignificantDigits: 3, useGrouping: true }),
    );
  return compactFormats.get(language)!.format(Math.round(value) || 0);
}

/** Each is the form after a consonant, then the form after a vowel. */
export type Particle = '은/는' | '이/가' | '을/를' | '과/와' | '으로/로';
type Ending = 'vowel' | 'rieul' | 'consonant';

/** A name with the Korean particle that its last sound takes: 뉴진스는, 방탄소년단은, BLACKPINK는. */
export function withParticle(name: string, particle: Particle): string {
  const [afterConsonant, afterVowel] = particle.split('/');
  const ending = endingOf(name.normalize('NFC').replace(/[^\p{L}\p{N}]+$/u, ''));
  const takesVowelForm = ending === 'vowel' || (ending === 'rieul' && particle === '으로/로');
  return `${name}${takesVowelForm ? afterVowel : afterConsonant}`;
}

/** Exact for Hangul and digits. A name in Latin letters goes by how such a spelling is usually read in Korean. */
function endingOf(word: string): Ending {
  const syllable = word.charCodeAt(word.length - 1) - 0xac00;
  if (syllable >= 0 && syllable < 11_172)
    return syllable % 28 === 0 ? 'vowel' : syllable % 28 === 8 ? 'rieul' : 'consonant';
  const isInitials = /(^|[^A-Za-z])[B-DF-HJ-NP-TV-Z]+$/.test(word);
  if (/[178]$|le?$/i.test(word) || (isInitials && word.endsWith('R'))) return 'rieul';
  if (isInitials) return /[MN]$/.test(word) ? 'consonant' : 'vowel';
  return /[036んン]$|([mn]|ng|ck|[aeiou][mn]e|(?<![aeiou])[aeiou]p)$/i.test(word) ? 'consonant' : 'vowel';
}

/** With thousands separators, rounded to `decimals` places. */
export function formatNumber(value: number | bigint, decimals = 0): string {
  const [whole = '', fraction] = (typeof value === 'bigint' ? String(value) : value.toFixed(decimals)).split('.');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction ? `.${fraction}` : '');
}

/** `1 row`, `2,000 rows`, `1.5 hours`. */
export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${formatNumber(count, 2).replace(/\.?0+$/, '')} ${count === 1 ? noun : many}`;
}
