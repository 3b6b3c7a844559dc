// A made-up day of listings, with the habits of the three shops. The same seed gives the same files.
import { csvLine } from '../../runtime/csv.ts';
import { type Random, seededRandom } from '../../runtime/random.ts';
import { dayMs } from '../../runtime/time.ts';

interface Fit {
  spellings: string[];
  from: number;
  to: number;
}

interface Part {
  number: string;
  name: string;
  category: string;
  price: number;
  fits: Fit[];
}

// prettier-ignore
const fits: Fit[] = ([
  ['아반떼 AD|아반떼AD|더 뉴 아반떼 AD|아반떼(AD)', 2015, 2020], ['아반떼 MD|MD아반떼|아반테 MD', 2010, 2015],
  ['올 뉴 아반떼|아반떼 CN7|아반떼(CN7)', 2020, 2025], ['LF쏘나타|쏘나타 뉴라이즈|소나타 LF|쏘나타', 2014, 2019],
  ['YF쏘나타|YF 소나타', 2009, 2014], ['쏘나타 DN8|쏘나타 디 엣지', 2019, 2025], ['LF쏘나타 하이브리드|쏘나타 LF HEV', 2014, 2019],
  ['그랜져 HG|그랜저HG|그랜저(HG)', 2011, 2016], ['그랜저 IG|더 뉴 그랜저|그랜저', 2016, 2022], ['디 올 뉴 그랜저|그랜저 GN7', 2022, 2025],
  ['투싼ix|뉴투싼 IX', 2009, 2015], ['올뉴투싼|투싼 TL', 2015, 2020], ['싼타페 DM|산타페 더 프라임', 2012, 2018],
  ['싼타페 TM|더뉴싼타페', 2018, 2023], ['펠리세이드 LX2|팰리세이드', 2018, 2024], ['코나 OS|더 뉴 코나', 2017, 2023],
  ['아이오닉5|IONIQ 5', 2021, 2025], ['제네시스 G70|G70', 2017, 2025], ['제네시스 G80 RG3|G80', 2020, 2025],
  ['포터2|포터Ⅱ|포터 II', 2004, 2025], ['그랜드스타렉스|스타렉스 TQ', 2007, 2021], ['그랜드 카니발|카니발R', 2005, 2014],
  ['올뉴카니발|카니발 YP', 2014, 2020], ['쏘렌토 MQ4|소렌토 4세대', 2020, 2025], ['스포티지R|스포티지 SL', 2010, 2015],
  ['K5 DL3|K5 3세대|K5', 2019, 2025], ['모닝 JA|모닝 어반', 2017, 2025], ['봉고3|봉고Ⅲ', 2004, 2025],
] as const).map(([spellings, from, to]) => ({ spellings: spellings.split('|'), from, to }));

const unknownSpellings = ['티볼리', '스파크', 'SM5', '차대번호 확인', 'BOLT', 'BRACKET ASSY'];

// prettier-ignore
const kinds: [name: string, category: string, group: number, won: number][] = [
  ['오일 필터', '엔진', 26300, 6000], ['에어 클리너 필터', '엔진', 28113, 9000], ['점화 플러그', '엔진', 18846, 7000],
  ['점화 코일', '엔진', 27301, 32000], ['워터 펌프', '엔진', 25100, 58000], ['구동 벨트', '엔진', 25212, 21000],
  ['라디에이터', '엔진', 25310, 140000], ['미션 오일 팬', '미션', 45280, 41000], ['클러치 디스크', '미션', 41100, 76000],
  ['브레이크 패드', '샤시', 58101, 48000], ['브레이크 디스크', '샤시', 51712, 52000], ['쇼크 업소버', '샤시', 54651, 69000],
  ['로어 암', '샤시', 54500, 83000], ['허브 베어링', '샤시', 51750, 95000], ['헤드 램프', '바디', 92101, 390000],
  ['범퍼 커버', '바디', 86511, 120000], ['사이드 미러', '바디', 87610, 160000], ['와이퍼 블레이드', '바디', 98350, 8000],
  ['에어컨 필터', '트림', 97133, 15000], ['도어 트림', '트림', 82305, 180000],
];
const places = ['', '', ' (좌)', ' (우)', ' (LH)', ' (RH)', '-프런트', '-리어'];
const pieces = ['어셈블리', '브라켓', '커버', '가스켓', '마운팅', '키트', '호스', '클립', '센서', '서포트'];

/** The shares of a real day's rows. */
const shares = { partsro: 0.6, hyunki_store: 0.25, hyunki_market: 0.15 };
const retriedShare = 0.02;

const pick = <Item>(random: Random, items: readonly Item[]): Item => items[Math.floor(random() * items.length)]!;

function makePart(random: Random, rare: boolean): Part {
  const [name, category, group, won] = pick(random, kinds);
  const suffix =
    Math.floor(random() * 36 ** 2)
      .toString(36)
      .padStart(2, '0') + String(1000 + Math.floor(random() * 1000)).slice(1);
  const first = Math.floor(random() * fits.length);
  return {
    number: group + suffix.toUpperCase(),
    name: rare ? `${name} ${pick(random, pieces)} ${pick(random, pieces)}${pick(random, places)}` : name,
    category,
    price: won * (0.8 + random() * 0.5),
    // Most parts fit one or two related cars, and a few fit many.
    fits: Array.from({ length: 1 + Math.floor(random() ** 3 * 7) }, (_, at) => fits[(first + at) % fits.length]!),
  };
}

function priceCell(random: Random, won: number): string {
  const format = (amount: number): string =>
    `${String(Math.round(amount / 10) * 10).replace(/\B(?=(\d{3})+$)/g, ',')}원`;
  const roll = random();
  if (roll < 0.03) return pick(random, ['품절', '가격문의', '0원']);
  return roll < 0.04 ? `${format(won * 1.2)} → ${format(won)}` : format(won * (0.95 + random() * 0.15));
}

function carsCell(
  random: Random,
  part: Part,
  withYears: (spelling: string, fit: Fit) => string,
  separator: string,
): string {
  if (random() < 0.03) return pick(random, ['', '전차종']);
  const cars = part.fits.map((fit) => withYears(pick(random, fit.spellings), fit));
  return [...cars, ...(random() < 0.02 ? [pick(random, unknownSpellings)] : [])].join(separator);
}

const listingOf: Record<keyof typeof shares, (random: Random, part: Part) => string[]> = {
  partsro(random, part) {
    const roll = random();
    const count = roll < 0.03 ? 4 : 1;
    const replaced = `${part.number.slice(0, -1)}Z 단종되어 ${part.number} 로 대체`;
    const number = count > 1 ? `${part.number}x${count}` : roll < 0.05 ? replaced : roll < 0.052 ? '' : part.number;
    const cars = carsCell(
      random,
      part,
      (car, { from, to }) => `${car} (${from + Math.floor(random() * 2)}~${to})`,
      ' / ',
    );
    return [part.category, `[순정] ${part.name}`, priceCell(random, part.price * count), part.name, number, cars];
  },
  hyunki_store(random, part) {
    const years = (car: string, { from, to }: Fit): string =>
      random() < 0.2 ? `${car} ${String(from + 1).slice(2)},${String(to - 1).slice(2)}년식` : car;
    const name = random() < 0.002 ? '' : `${part.name} (${part.number})`;
    return [
      part.category,
      part.name,
      priceCell(random, part.price),
      name,
      random() < 0.1 ? '' : part.number,
      carsCell(random, part, years, ', '),
    ];
  },
  hyunki_market(random, part) {
    const cars = carsCell(random, part, (car, { from, to }) => `${car}(${from}~${to})`, ' ');
    const number = `${part.number.slice(0, 5)}-${part.number.slice(5)}`;
    return [part.name.replace(' ', ''), number, priceCell(random, part.price), cars && `[차종 및 연식] ${cars}`];
  },
};

/** The day's CSV files, by their path below the raw folder. Prices drift from day to day. */
export function demoListings(dt: string, rows: number, seed = 1): Map<string, string> {
  const random = seededRandom(seed);
  const commonParts = 1200;
  const parts = Array.from({ length: Math.ceil(rows * 0.7) }, (_, at) => makePart(random, at >= commonParts));
  for (const [at, part] of parts.entries()) part.price *= 1 + 0.04 * Math.sin(Date.parse(dt) / dayMs / 3 + at);
  const files = new Map<string, string>();
  for (const source of Object.keys(shares) as (keyof typeof shares)[]) {
    const header =
      source === 'hyunki_market'
        ? 'name,part_no,price,car_type'
        : 'category,name,price,official_name,part_no,applicable';
    const count = Math.round(rows * shares[source]);
    const retried = Math.floor(count * retriedShare);
    const lines = Array.from({ length: count - retried }, (_, at) =>
      csvLine([
        `${dt}T02:10:00`,
        ...listingOf[source](random, source === 'partsro' ? parts[at]! : pick(random, parts)),
      ]),
    );
    const csv = (body: string[]): string => `\ufeffextracted_at,${header}\n${body.join('')}`;
    files.set(`${source}/final/dt=${dt}/run/final.csv`, csv(lines));
    if (retried > 0) files.set(`${source}/final/dt=${dt}/retry/final.csv`, csv(lines.slice(-retried)));
  }
  return files;
}

/** A made-up garage's quote, and where the demo keeps it in its lake. */
export const demoQuote = {
  key: 'data/parts/demo/quote.csv',
  car: 'LF 소나타',
  csv: `품명,품번,수량,단가,금액
브레이크 패드,,1,90000,90000
점화플러그,,4,7000,28000
오일 필터,,1,6000,6000
엔진 오일 5W-30,,5,9000,45000
브레이크 패드 교환 공임,,1,40000,40000
합계,,,,209000
`,
};
