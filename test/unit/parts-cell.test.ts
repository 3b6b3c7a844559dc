import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { buildCatalogue } from '../../src/pipelines/parts/cars/catalogue.ts';
import { createCellSplitter } from '../../src/pipelines/parts/cars/cell.ts';
import { createMatcher } from '../../src/pipelines/parts/cars/matcher.ts';

const catalogue = buildCatalogue();
const matcher = createMatcher(catalogue);
const split = createCellSplitter(matcher, false);
const splitMarket = createCellSplitter(matcher, true);
const carNames = catalogue.flatMap(({ cars }) => cars.map(({ name }) => name));

describe('splitting a cell into cars', () => {
  test.each([
    ['아반떼 AD, 쏘나타 LF，투싼 TL / 코나', ['아반떼 AD', '쏘나타 LF', '투싼 TL', '코나']],
    ['아반떼(MD/AD), 쏘나타（YF，LF）', ['아반떼(MD/AD)', '쏘나타(YF,LF)']],
    ['그랜저 (2016/11~2019/10) / K7 2016/01~2019/06', ['그랜저 (2016/11~2019/10)', 'K7 2016/01~2019/06']],
    ['아반떼 16,19년식, 그랜저 2017, 2018년식', ['아반떼 16,19년식', '그랜저 2017, 2018년식']],
    ['아반떼AD16,19년식,i30,19년식 투싼', ['아반떼AD16,19년식', 'i30', '19년식 투싼']],
    ['코나, 16,19년식 아반떼', ['코나', '16,19년식 아반떼']],
    ['엑시언트 6X4/8X4, 포터2 A/T, 싼타페 2.0/2.2', ['엑시언트 6X4/8X4', '포터2 A/T', '싼타페 2.0/2.2']],
    ['코나 OS 가솔린/하이브리드', ['코나 OS 가솔린', '코나 OS 가솔린 하이브리드']],
    ['아반떼 MD/AD', ['아반떼 MD', 'AD']],
    ['BOLT, 베뉴, COVER ASSY-ENGINE / 볼트', ['베뉴']],
    ['셀토스 BRACKET', ['셀토스 BRACKET']],
    ['베뉴 (2019~, 캐스퍼', ['베뉴 (2019~', '캐스퍼']],
    ['베뉴,\n베뉴 ,, 레이', ['베뉴', '레이']],
    ['아반떼(AD) 쏘나타(LF)', ['아반떼(AD) 쏘나타(LF)']],
    ['', ['all']],
    [' - ', ['all']],
    ['전차종', ['all']],
    ['현대/기아 전차종', ['all']],
    ['ASSY', ['all']],
    ['허브 볼트', ['all']],
    ['볼트 EV, 쉐보레 볼트, 볼트 2018년식, BYD SEAL', ['볼트 EV', '쉐보레 볼트', '볼트 2018년식', 'BYD SEAL']],
    ['MODEL_3', ['MODEL_3']],
    ['MTG_FR, 베뉴', ['베뉴']],
    ['쏘렌토 UM/XM, X3', ['쏘렌토 UM', '쏘렌토 XM', 'X3']],
  ])('%j', (cell, cars) => {
    expect(split(cell)).toEqual(cars);
  });

  test.each([
    ['[차종 및 연식] 아반떼(AD) 쏘나타(LF) K5', ['아반떼(AD)', '쏘나타(LF)', 'K5']],
    ['[차종 및 연식]그랜저(IG) (2016~2019) 투싼(TL) 2017년식', ['그랜저(IG) (2016~2019)', '투싼(TL) 2017년식']],
    ['그랜저(IG) 하이브리드, 코나((OS) 터보)', ['그랜저(IG) 하이브리드', '코나((OS) 터보)']],
    ['[차종 및 연식]', ['all']],
  ])('at hyunki_market, %j', (cell, cars) => {
    expect(splitMarket(cell)).toEqual(cars);
  });

  test('any list of cars comes back whole, whatever separates them', () => {
    const car = fc.tuple(fc.constantFrom(...carNames), fc.constantFrom('', ' 16,19년식', ' (2015/03~2018/01)', ' 2.0'));
    const separator = fc.constantFrom(',', ', ', '，', '/', ' / ', ', BOLT, ', '\n');
    const property = fc.property(fc.array(fc.tuple(car, separator), { minLength: 1 }), (items) => {
      const cell = items.map(([[name, detail], after]) => name + detail + after).join('');
      const cars = [...new Set(items.map(([[name, detail]]) => name + detail))];
      expect(split(cell)).toEqual(cars);
      expect(splitMarket(cell)).toEqual(cars);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('any text gives distinct, trimmed cars, each with a known answer', () => {
    const answers = new Set([
      ...catalogue.flatMap(({ name, cars }) => [name, ...cars.map(({ title }) => title)]),
      ...carNames,
    ]);
    const unit = fc.oneof(
      fc.constantFrom(...'()[],/，~-. \n', '년식', '16', '2019', '아반떼', 'AD', 'N', 'ASSY', '하이브리드', '전차종'),
      fc.string({ unit: 'binary', maxLength: 2 }),
    );
    const property = fc.property(fc.string({ unit, maxLength: 30 }), (cell) => {
      const cars = splitMarket(cell);
      expect(cars.length).toBeGreaterThan(0);
      expect(cars).toEqual([...new Set(cars.map((car) => car.trim()).filter(Boolean))]);
      for (const { carType, score } of cars.map(matcher.match)) {
        expect(answers.has(carType) || carType === 'all' || carType === 'unknown').toBe(true);
        expect(score >= 0 && score <= 1).toBe(true);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 500 });
  });
});
