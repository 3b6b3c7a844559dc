import type { DecimalMark } from '../spec.ts';

/** What a text means under each decimal mark that fits it, spelled as JavaScript and SQL read numbers. */
export type NumberReadings = Partial<Record<DecimalMark, string>>;

const maxNumberLength = 400;

const patterns: Record<DecimalMark, RegExp> = {
  '.': /^(\d*|[1-9]\d{0,2}([, '’])\d{3}(?:\2\d{3})*)(?:\.(\d*))?(e[+-]?\d{1,3})?$/,
  ',': /^(\d*|[1-9]\d{0,2}([. '’])\d{3}(?:\2\d{3})*)(?:,(\d*))?(e[+-]?\d{1,3})?$/,
};

export function readNumber(written: string): NumberReadings {
  if (written.length > maxNumberLength) return {};
  // Only widths and spaces are folded: full normalisation would turn 10² into 102.
  const text = written.replace(/[\uff01-\uffe6\s]/g, (mark) => mark.normalize('NFKC')).trim();
  const [, before = '', digits = '', after = ''] =
    /^([-−+]?)[₩$€£¥]? ?(.*?)(-?) ?[원회개명점대건€]?$/.exec(text.toLowerCase()) ?? [];
  if (before && after) return {};
  const sign = /[-−]/.test(before + after) ? '-' : '';

  const readings: NumberReadings = {};
  for (const mark of ['.', ','] as const) {
    const [, whole = '', grouping, fraction = '', exponent = ''] = patterns[mark].exec(digits) ?? [];
    // The point of 1.000E+03 marks no thousands.
    if (grouping && exponent) continue;
    if (whole || fraction)
      readings[mark] = `${sign}${whole.replace(/\D/g, '') || 0}${fraction && `.${fraction}`}${exponent}`;
  }
  return readings;
}

/** The exact value of a reading, if it is whole and fits in 64 bits. */
export function wholeNumber(reading: string): bigint | undefined {
  const [, whole = '', fraction = '', exponent = '0'] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/.exec(reading) ?? [];
  const shift = Number(exponent) - fraction.length;
  const digits = BigInt(whole + fraction);
  const scale = 10n ** BigInt(Math.abs(shift));
  if (shift < 0 && digits % scale !== 0n) return undefined;
  const value = shift < 0 ? digits / scale : digits * scale;
  return BigInt.asIntN(64, value) === value ? value : undefined;
}
