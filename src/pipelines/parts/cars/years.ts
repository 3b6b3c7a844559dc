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
export function takeYears(text: string): { years?: Years; rest: string } {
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
