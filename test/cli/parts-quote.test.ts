import iconv from 'iconv-lite';
import { beforeAll, expect, test } from 'vitest';
import { runParts } from '../../src/pipelines/parts/run.ts';
import { sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';
import { workbookParts, zipOf } from '../support/workbook.ts';

const lake = sandbox();
const listings = {
  '2026-02-10/partsro': ['워터 펌프,25100AA000,50000,LF쏘나타', '브레이크 패드,58101AA000,99000,LF쏘나타'],
  '2026-02-16/partsro': [
    '브레이크 패드,58101AA000,38000,LF쏘나타',
    '브레이크 패드,58101BB000,57000,LF쏘나타',
    '브레이크 패드,58101CC000,80000,전차종',
    '브레이크 패드,58101DD000,95000,아반떼 AD',
    '에어컨 필터 브라켓,97133AA000,3000,LF쏘나타',
    '와이퍼,98350AA000,8000,전차종',
    '점화 플러그,18846AA000,7000,LF쏘나타',
  ],
  '2026-02-16/hyunki_market': ['브레이크패드,58101-AA000,36000,LF쏘나타', '점화플러그,18846-BB000,9000,LF쏘나타'],
  '2026-02-20/partsro': ['브레이크 패드,58101AA000,10000,LF쏘나타'],
};

beforeAll(async () => {
  for (const [place, rows] of Object.entries(listings)) {
    const [dt, shop] = place.split('/');
    lake.write(`data/parts/raw/${shop}/dt=${dt}/a.csv`, ['부품명,품번,가격,차종', ...rows].join('\n'));
  }
  const context = testContext({}, lake.dir);
  const quiet = { ...context, log: { ...context.log, warn() {} } };
  for (const dt of ['2026-02-10', '2026-02-16', '2026-02-20']) await runParts(quiet, { dt, input: {} });
});

const check = (path: string) => ['parts', 'check', path, '--car', 'LF 소나타', '--dt', '2026-02-18'];

test('each line of a quote gets its part, range, verdict and excess', async () => {
  const quote = `견적서,,,,,
No,품 명,품번,수량,단가(원),금액(원)
,,,(개),(원),(원)
1,브레이크패드,,1,"90,000","90,000"
2,브레이크 패드,58101-aa000,2EA,"40,000원",
3,점화 플러그,,4,,36.000
4,와이퍼,,2개,"₩9,000","18,000"
5,워터 펌프,99999ZZ999,1,"50,000","50,000"
6,에어컨 필터,,1,2만원,
7,브레이크 패드 교환,58101AA000,1식,"30,000","30,000"
8,와이퍼,,많이,"9,000",
,부가세,,,,"32,400"
합계,,,,,"356,400"
`;
  const { lines, total, unread } = await lake.json(check(lake.write('quote.csv', iconv.encode(quote, 'cp949'))));
  expect(
    lines.map((it: any) => [it.verdict, it.min_price, it.max_price, it.shops, it.excess, it.notes.join('; ')]),
  ).toEqual([
    ['over', 36_000, 57_000, 2, 33_000, ''],
    ['over', 36_000, 38_000, 2, 4000, ''],
    ['fine', 7000, 9000, 2, 0, ''],
    ['over', 8000, 8000, 1, 2000, "one shop's price; listed for all cars"],
    ['fine', 50_000, 50_000, 1, 0, "one shop's price; as of 2026-02-10; by name, as 99999ZZ999 has no price"],
    ['not checked', null, null, null, null, 'no shop prices it'],
    ['not checked', null, null, null, null, 'labour'],
    ['not checked', 8000, 8000, 1, null, 'its quantity is not a count'],
    ['not checked', null, null, null, null, 'tax or discount'],
  ]);
  expect([total, unread]).toEqual([{ amount: 356_400, checked: 274_000, not_checked: 82_400, excess: 39_000 }, []]);
});

test("a workbook's column of labour is not held against the part", async () => {
  const row = (cells: (string | number)[]) =>
    `<row>${cells.map((it) => (typeof it === 'number' ? `<c><v>${it}</v></c>` : `<c t="inlineStr"><is><t>${it}</t></is></c>`)).join('')}</row>`;
  const sheet = row(['품명', '수량', '단가', '공임', '금액']) + row(['브레이크 패드', 1, 57_000, 30_000, 87_000]);
  const { stdout } = await lake.run(check(lake.write('quote.xlsx', zipOf(workbookParts({ 견적: sheet })))));
  expect(stdout).toMatch(/57,000원 +2 +fine +its labour is not checked\n.*57,000원 was checked and 30,000원 was not/);
});

test('find takes a part number, and gives one range to names that differ in spaces', async () => {
  const find = async (text: string) => (await lake.json(['parts', 'find', text, '--dt', '2026-02-16'])).rows;
  const range = { car_type: '쏘나타(LF)' };
  expect(await find('58101-aa000')).toEqual([
    { ...range, part_official_name: '브레이크 패드', min_price: 36_000, max_price: 38_000 },
  ]);
  expect(await find('점화플러그')).toEqual([
    { ...range, part_official_name: '점화 플러그', min_price: 7000, max_price: 9000 },
  ]);
});
