import { plainText } from './spelling.ts';
import { takeYears, type Years } from './years.ts';

/** The versions of a generation that the catalogue names apart. */
export type Variant = 'plug-in' | 'hybrid' | 'electric' | 'n' | 'taxi' | 'coupe';

/** What a spelling says besides the car's name. */
export interface Description {
  variant?: Variant;
  years?: Years;
  /** The lower-case text without years, engine sizes and the like; variant words stay. */
  text: string;
  /** The same without variant words. */
  name: string;
}

const variantWords: [Variant, RegExp][] = [
  ['plug-in', /플러그\s*인(?:\s*하이브리드)?|plug[ -]?in(?:\s*hybrid)?|phev/gi],
  ['hybrid', /하이브리[드트]|하브(?![가-힣])|hybrid|hev(?![a-z])/gi],
  ['n', /(?<![a-z])n(?![a-z\d])/gi],
  [
    'electric',
    /[일엘][렉랙]트릭|일렉트리파이드|전기차?|전동화|electri(?:c|fied)|(?<![a-z])ev(?![a-z]| ?\d(?!\d))|(?<![a-z])e(?=-?gv?[78]0)/gi,
  ],
  ['taxi', /택시|taxi/gi],
  ['coupe', /쿠페|쿱|(?<![a-z])(?:coupe|koup)/gi],
];

/** Engine sizes, seats, axles and trims: their digits and letters would pass for years and codes. */
const specifications = new RegExp(
  [
    String.raw`(?<![\d.])\d{3,4}\s*cc`,
    String.raw`(?<![\d.]\d|\d\.)(?<!(?<![a-z\d])\d)\d\.\d(?![\d.])\s*(?:톤|터보|[tl](?![a-z]))?`,
    String.raw`(?<![\d.])(?:\d{1,2}\s*(?:인승|인치|톤|단(?![가-힣]))|\d\s*(?:도어|door|dr(?![a-z])|륜|wd|기통|밴))`,
    String.raw`(?<![a-z\d])(?:\dx\d|v[68]|[am]/t|n[ -]?line|t-?gdi|gdi|crdi|e?-?vgt|lpg|awd|[lr]h)(?![a-z\d])`,
    String.raw`(?<![a-z])n[ -]?라인|가솔린|휘발유|디젤|터보|오토(?![가-힣])|수동|자동(?!차)|[전후]륜|[전후]기형|페이스\s*리프트`,
    String.raw`(?:하이브리드|hev|전기차|ev|택시|쿠페|n)\s*(?:제외|포함|공용|겸용|불가)`,
  ].join('|'),
  'g',
);

export function variantOf(text: string): Variant | undefined {
  return variantWords.find(([, words]) => text.search(words) >= 0)?.[0];
}

export function withoutVariant(text: string): string {
  return variantWords.reduce((rest, [, words]) => rest.replace(words, ' '), text);
}

export function describe(spelling: string): Description {
  const { years, rest: text } = takeYears(plainText(spelling).replace(specifications, ' '));
  return { variant: variantOf(text), years, text, name: withoutVariant(text) };
}
