import { plainText } from './spelling.ts';

/** Calendar years, both ends included. An open end is infinite. */
export interface Years {
  from: number;
  to: number;
  /** Single years were named (`16,19년식`), not the span of a production run. */
  listed?: boolean;
}

const month = String.raw`(?:\s*년\s*\d{1,2}\s*월|[./](?:0[1-9]|1[0-2]|[1-9])(?:[./]\d{1,2})?(?!\d)\.?)`;
const unit = String.raw`(?:\s*(?:년식|년형|년도|년|연식|my)(?![a-z]))`;
const longYear = String.raw`(?:(?<!\d)|(?=\d{4}년))(?:19[7-9]\d|20[0-4]\d)(?:[01]\d(?:[0-3]\d)?|-[01]\d(?:-[0-3]\d)?(?=\s*(?:[~)]|$))|${month})?(?!\d)`;
// Two digits glued to a letter belong to a name (i30, G80), unless a unit follows (AD16년식).
const shortYear = String.raw`(?:(?<![a-z\d.])(?<!(?<![a-z])(?:[gi]|gv|ix)[ -])(?:[0-2]\d|[89]\d)${month}?(?![\d.]|[a-ln-z])|(?<!\d)[0-29]\d(?=\s*년|[,~]\d\d년))`;
const year = `(?:${longYear}|${shortYear})${unit}?`;
const mention = new RegExp(
  String.raw`(?<until>~\s*)?(?<first>${year})(?:\s*[~-]\s*'?(?<last>${year})|\s*(?<since>[~-](?!\s*[a-z\d])|이후|부터)|\s*(?<before>이전|까지))?`,
  'g',
);

function yearOf(text: string): number {
  const digits = /^\d+/.exec(text)![0];
  if (digits.length >= 4) return Number(digits.slice(0, 4));
  return Number(digits) + (Number(digits) < 70 ? 2000 : 1900);
}

/** Takes the years out of lower-case text: `2018년식`, `16,19년식`, `(2015.09~2020.03)`, `19년 이후`, `~2015`. */
function takeYears(text: string): { years?: Years; rest: string } {
  const tidy = text.replace(/[∼〜–—]/g, '~');
  const spans = [...tidy.matchAll(mention)].map(({ groups }): Years => {
    const first = yearOf(groups!.first!);
    if (groups!.last) return { from: first, to: yearOf(groups!.last) };
    if (groups!.since) return { from: first, to: Infinity };
    if (groups!.until || groups!.before) return { from: -Infinity, to: first };
    return { from: first, to: first, listed: true };
  });
  if (spans.length === 0) return { rest: tidy };
  const named = spans.flatMap(({ from, to }) => [from, to]).filter(Number.isFinite);
  const years = { from: Math.min(...named), to: Math.max(...named), listed: spans.every((span) => span.listed) };
  return { years: named.length === 1 ? spans[0] : years, rest: tidy.replace(mention, ' ') };
}

/** 2015~2021 still means a generation built in 2015-2020, though it runs into the next, as they share this many years. */
const minOverlapYears = 3;

/** The generations that the years point to: several for a year of changeover, none for a range across generations. */
export function inProduction<Car extends { years?: Years }>(cars: readonly Car[], asked: Years): Car[] {
  const where = (test: (built: Years) => boolean): Car[] => cars.filter((car) => car.years && test(car.years));
  if (asked.to === Infinity) return where(({ from, to }) => from <= asked.from && asked.from < to);
  if (asked.from === -Infinity) return where(({ from, to }) => from < asked.to && asked.to <= to);

  const covering = where(({ from, to }) => from <= asked.from && asked.to <= to);
  if (covering.length > 0 || asked.listed) return covering;
  // Shops write model years, which run up to a year ahead of the calendar.
  const overlap = ({ from, to }: Years): number => Math.min(to, asked.to) - Math.max(from, asked.from);
  const alone = where((built) => overlap(built) > 0).length === 1;
  return where(
    (built) =>
      built.from - 1 <= asked.from && asked.to <= built.to + 1 && overlap(built) >= (alone ? 1 : minOverlapYears),
  );
}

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
