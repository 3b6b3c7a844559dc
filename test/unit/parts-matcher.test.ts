import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildCatalogue, parseEntries } from '../../src/pipelines/parts/cars/catalogue.ts';
import { createMatcher } from '../../src/pipelines/parts/cars/matcher.ts';
import { sequenceRatio, similarity } from '../../src/pipelines/parts/cars/spelling.ts';

const catalogue = buildCatalogue();
const { match } = createMatcher(catalogue);
const carNames = catalogue.flatMap(({ cars }) => cars.map(({ name }) => name));
const fixture = (name: string) => readFileSync(join('test/fixtures/parts', name), 'utf8');

function mistakesIn(file: string) {
  const labelled = fixture(file)
    .split('\n')
    .filter((line) => line.includes(' = ') && !line.startsWith('#'))
    .flatMap((line) => {
      const [right, spellings] = line.split(' = ') as [string, string];
      return spellings.split(' | ').map((spelling) => ({ spelling, right, given: match(spelling).carType }));
    });
  const missed = labelled.filter(({ right, given }) => right !== given);
  // `unknown` and the right model without its generation are misses, but they name no other car.
  const wrongCar = missed.filter(
    ({ right, given }) => given !== 'unknown' && (given.includes('(') || !right.includes(given)),
  );
  return { total: labelled.length, missed, wrongCar };
}

describe('matching a spelling to a car', () => {
  test.each([
    ['LF쏘나타', '쏘나타(LF)', 'code'],
    ['그랜져 HG', '그랜저(HG)', 'exact'],
    ['제네시스 G70', 'G70(IK)', 'model'],
    ['포터2', '포터Ⅱ(HR)', 'alias'],
    ['투싼ix', '투싼(LM)', 'alias'],
    ['그랜저 2018년식', '그랜저(IG)', 'year'],
    ['그랜드 카니발', '그랜드 카니발(VQ)', 'alias'],
    ['아반떼', '아반떼', 'model'],
    ['맥스크루스', '맥스크루즈(NC)', 'fuzzy'],
    ['겨울철추천상품싼타페DM와이퍼세트', '싼타페(DM)', 'keyword'],
    ['굴삭기', 'unknown', 'unknown'],
    ['', 'all', 'all'],
  ])('%s is %s, by %s', (spelling, carType, method) => {
    expect(match(spelling)).toMatchObject({ carType, method });
  });

  test('every spelling that the rules were tuned on is right', () => {
    const { total, missed } = mistakesIn('spellings-tuning.txt');
    expect(total).toBeGreaterThan(300);
    expect(missed).toEqual([]);
  });

  test('of spellings that they were not tuned on, 97% are right and under 1% name a wrong car', () => {
    const { total, missed, wrongCar } = mistakesIn('spellings-held-out.txt');
    expect(total).toBeGreaterThan(300);
    expect(missed.length / total).toBeLessThanOrEqual(0.03);
    expect(wrongCar.length / total).toBeLessThan(0.01);
  });

  test('every name in the catalogue matches itself, also with years after it', () => {
    expect(carNames.map((name) => match(name).carType)).toEqual(carNames);
    expect(carNames.map((name) => match(`${name} (2001~2030)`).carType)).toEqual(carNames);
  });

  const published = join(process.env.PIPELINE_REAL_DATA ?? '', 'parts/canonical_car_types.txt');
  test.skipIf(!existsSync(published))("the catalogue spells the original mart's 115 names as it does", () => {
    const names = readFileSync(published, 'utf8').trim().split('\n');
    expect(names).toHaveLength(115);
    expect(names.filter((name) => !carNames.includes(name))).toEqual([]);
  });

  test("a user's list adds models, generations and aliases, and renames a car", () => {
    const list =
      'name,years,aliases\r\n크루즈(J300)\r\n티볼리,tivoli\r\n"베뉴(QX2)",2027-\r\n카니발(VQ)\r\n쏘나타(LF),,국민차\r\n';
    const extended = createMatcher(buildCatalogue(parseEntries(list)));
    const spellings = [
      '쉐보레 크루즈',
      'TIVOLI 에어',
      '베뉴 2028년식',
      '베뉴',
      '그랜드카니발',
      '국민차 쏘나타',
      '맥스크루즈',
    ];
    expect(spellings.map((spelling) => extended.match(spelling).carType)).toEqual([
      '크루즈(J300)',
      '티볼리',
      '베뉴(QX2)',
      '베뉴',
      '카니발(VQ)',
      '쏘나타(LF)',
      '맥스크루즈(NC)',
    ]);
  });
});

describe('similarity', () => {
  test("the ratio equals difflib's on seeded random pairs", () => {
    const pairs: [string, string, number][] = JSON.parse(fixture('difflib-ratios.json'));
    expect(pairs.length).toBeGreaterThanOrEqual(500);
    expect(pairs.map(([a, b]) => sequenceRatio(a, b))).toEqual(pairs.map(([, , ratio]) => ratio));
  });

  test('the score weighs ratio, shared words and containment 7 to 2 to 1', () => {
    expect(similarity('아반떼', '아반떼(AD)')).toBeCloseTo(0.7 * (6 / 8) + 0.2 * (1 / 2) + 0.1, 12);
    expect(match('맥스크루스').score).toBe(0.56);
  });
});
