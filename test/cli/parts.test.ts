import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { runParts } from '../../src/pipelines/parts/run.ts';
import { checkParts, checkUnfinishedParts } from '../../src/pipelines/parts/upkeep.ts';
import { sandbox, type Sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';

const dt = '2026-02-16';
const raw = 'data/parts/raw';
const summaryCsv = `data/parts/mart/name_price_summary/dt=${dt}/part-00000.csv`;
const namesCsv = `data/parts/mart/part_no_canonical_name/dt=${dt}/part-00000.csv`;
const shopHeader = 'extracted_at,category,name,price,official_name,part_no,applicable';

function withFixtures() {
  const box = sandbox();
  cpSync('test/fixtures/parts/raw', box.path(raw), { recursive: true });
  return box;
}

/** Every file under clean/ and mart/, with its content. */
function published(box: Sandbox) {
  const entries = ['clean', 'mart'].flatMap((zone) =>
    readdirSync(box.path(`data/parts/${zone}`), { recursive: true, withFileTypes: true }),
  );
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => `${entry.parentPath}/${entry.name}`);
  return Object.fromEntries(paths.map((path) => [path.slice(box.dir.length + 1), readFileSync(path, 'base64')]));
}

const expected = (name: string) => readFileSync(`test/fixtures/parts/expected/${name}`, 'utf8');

describe('parts', () => {
  test("a day with every shop's quirks gives the expected mart, and find reads it", async () => {
    const box = withFixtures();
    const report = await box.json(['parts', '--dt', dt]);
    expect(report.sources).toMatchObject([
      { source: 'partsro', files: 2, rows_in: 17, rows_kept: 13, duplicates: 1, rejects: 3, without_price: 2 },
      { source: 'hyunki_store', files: 1, rows_in: 10, rows_kept: 9, duplicates: 0, rejects: 1, without_price: 1 },
      { source: 'hyunki_market', files: 1, rows_in: 6, rows_kept: 5, duplicates: 0, rejects: 1, without_price: 0 },
    ]);
    expect(report.normalized.unknown).toEqual([{ spelling: '티볼리', rows: 1 }]);
    expect(box.read(summaryCsv)).toBe(expected('name_price_summary.csv'));
    expect(box.read(namesCsv)).toBe(expected('part_no_canonical_name.csv'));

    const [seen] = await box.query(`SELECT
      (SELECT list(reason || ' @' || line ORDER BY source, line) FROM rejects) AS rejects,
      (SELECT list([car_type_raw, car_type, match_method] ORDER BY car_type_raw) FROM parts_normalized WHERE part_no = '2741025000') AS cars,
      (SELECT count(*) FROM parts_normalized) AS in_table,
      (SELECT count(*) FROM 'data/parts/clean/normalized/dt=${dt}/*.parquet') AS in_files,
      (SELECT count(*) FROM 'data/parts/clean/*/dt=${dt}/*.parquet') AS with_shops,
      (SELECT count(*) FROM parts_summary WHERE extracted_at = '${dt}') AS ranges`);
    expect(seen).toEqual({
      rejects: [
        'no part number @7',
        'no part number @11',
        'official_name is missing @13',
        'no part number @14',
        'no part number @15',
      ],
      cars: [
        ['그랜져 HG', '그랜저(HG)', 'exact'],
        ['그랜저 (2012~2015)', '그랜저(HG)', 'year'],
      ].sort(),
      in_table: 32,
      in_files: 32,
      with_shops: 64,
      ranges: expected('name_price_summary.csv').trim().split('\n').length - 1,
    });

    const { stdout } = await box.run(['parts', 'find', '오일 필터', '--car', '아반테AD']);
    expect(stdout).toMatch(/^오일 필터 +아반떼\(AD\) +4,900원 +6,300원$/m);
    expect(stdout).not.toContain('쏘나타');
    const bare = await box.json(['parts', 'find', '필터', '--car', '쏘나타', '--limit', '1']);
    expect(bare).toMatchObject({ car_type: '쏘나타', total: 2, rows: [{ car_type: '쏘나타(LF)' }] });
  });

  test('a name is the same with any kind of space in it or around it', async () => {
    const box = sandbox();
    const names = ['오일 필터', ' 오일 필터 ', '오일\t필터', '오일\u2009필터\u2003', '\u3000오일\u00a0 필터'];
    const lines = names.map((name, at) => `"${name}",26300-3550${at},${at + 1}000,베뉴\n`);
    box.write(`${raw}/hyunki_market/final.csv`, `name,part_no,price,car_type\n${lines.join('')}`);
    await box.json(['parts', '--dt', dt]);
    expect(await box.query('SELECT part_official_name, min_price, max_price FROM parts_summary')).toEqual([
      { part_official_name: '오일 필터', min_price: 1000, max_price: 5000 },
    ]);
  });

  test('a re-run replaces the day, and a failed one leaves it whole', async () => {
    const box = withFixtures();
    await box.json(['parts', '--dt', dt]);
    const before = published(box);

    box.write(`${raw}/hyunki_market/more.csv`, 'name,part_no,price,car_type\n새 부품,99999-00000,1000,베뉴\n');
    const strict = await box.run(['parts', '--dt', dt, '--strict']);
    expect(strict).toMatchObject({ code: 1, stderr: expect.stringContaining('final.csv line 13') });
    expect(published(box)).toEqual(before);

    // The last folder cannot be written, after the other files are already in place.
    rmSync(box.path('data/parts/mart/part_no_canonical_name'), { recursive: true });
    box.write('data/parts/mart/part_no_canonical_name', 'in the way');
    const blocked = published(box);
    expect((await box.run(['parts', '--dt', dt])).code).toBe(1);
    expect(published(box)).toEqual(blocked);

    rmSync(box.path('data/parts/mart/part_no_canonical_name'));
    rmSync(box.path(`${raw}/hyunki_store`), { recursive: true });
    box.write(`data/parts/mart/name_price_summary/dt=${dt}/part-00001-from-spark.csv`, 'old');
    const again = await box.run(['parts', '--dt', dt]);
    expect(again).toMatchObject({ code: 0, stderr: expect.stringMatching(/^warning: hyunki_store has no CSV files/) });
    expect(Object.keys(published(box)).sort()).toEqual(
      Object.keys(before)
        .filter((path) => !path.includes('hyunki_store'))
        .sort(),
    );
    expect(await box.query('SELECT source, count(*) AS n FROM parts_normalized GROUP BY 1 ORDER BY 1')).toEqual([
      { source: 'hyunki_market', n: 8 },
      { source: 'partsro', n: 16 },
    ]);
  });

  test('a run that is killed among its last moves leaves a mark, and the next command finishes it', async () => {
    const box = withFixtures();
    await box.json(['parts', '--dt', dt]);
    box.write(`${raw}/hyunki_market/more.csv`, 'name,part_no,price,car_type\n새 부품,99999-00000,1000,베뉴\n');
    const before = box.read(summaryCsv);

    // This run never gets past the move of the summary.
    const context = testContext({}, box.dir);
    const { store } = context;
    const neverEnds = new Promise<never>(() => {});
    await new Promise<void>((killed) => {
      const move: typeof store.move = (from, to) =>
        to === summaryCsv
          ? neverEnds
          : store.move(from, to).then(() => (to.includes('normalized') ? killed() : undefined));
      void runParts({ ...context, store: { ...store, move } }, { dt, input: {} });
    });
    expect(box.read(summaryCsv)).toBe(before);
    expect(readdirSync(box.path('data/parts/_unfinished'))).toEqual([expect.stringContaining(`dt=${dt}`)]);
    expect(await checkUnfinishedParts(context)).toMatchObject([{ status: 'fault' }]);
    expect(await checkParts(context)).toMatchObject([{ check: 'parts_normalized', status: 'fault' }]);

    rmSync(box.path(raw), { recursive: true });
    const found = await box.run(['parts', 'find', '새 부품']);
    expect(found).toMatchObject({
      stdout: expect.stringContaining('1,000원'),
      stderr: expect.stringContaining('Finished'),
    });
    expect(box.read(summaryCsv)).toContain('새 부품');
    expect([...(await checkUnfinishedParts(context)), ...(await checkParts(context))]).toMatchObject([
      { status: 'ok' },
    ]);
  });

  test.each([
    ['other-makers', Array(6).fill('unknown')],
    ['wrong-generation', ['투싼(NX4)', '그랜드 스타렉스(TQ)', '투싼(LM)']],
  ])('the cars of %s', async (name, cars) => {
    const box = sandbox();
    await box.json(['parts', '--dt', dt, '--from', resolve('test/fixtures/cases/parts', name)]);
    const rows = box.read(namesCsv).trim().split('\n').slice(1);
    expect(rows.map((row) => row.split(',')[1])).toEqual(cars);
  });

  test('the five steps, one by one, give the same mart', async () => {
    const box = withFixtures();
    const step = (name: string) => box.run(['parts', '--dt', dt, '--step', name]);
    expect(await step('name_price_summary')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('normalize_car_type'),
    });
    for (const name of [
      'partsro_clean',
      'hyunki_store_clean',
      'hyunki_market_clean',
      'normalize_car_type',
      'name_price_summary',
    ]) {
      expect(await step(name)).toMatchObject({ code: 0, stderr: expect.not.stringContaining('without') });
    }
    expect(box.read(summaryCsv)).toBe(expected('name_price_summary.csv'));
  });

  test('numbers and prices in many spellings, from a CP949 file, with more cars from --car-types', async () => {
    const cases: [number: string, price: string, partNo: string, won: number | null][] = [
      ['27410-25000 x 4', '10,002원', '2741025000', 2501],
      ['2741025000X10', '10000', '2741025000', 1000],
      ['2741025000*2개', '₩3,000', '2741025000', 1500],
      ['281133x000', '12.300원', '281133X000', 12300],
      ['28113 3X100', '12300.0', '281133X100', 12300],
      ['281133X000x2', '12 300', '281133X000', 6150],
      ['87610-3X000 RY', '10% 9,000원', '876103X000RY', 9000],
      ['0123456789', '판매가 8,000원 (80원 적립)', '0123456789', 8000],
      ['1111111111 2222222222', '9,000원 8,000원', '1111111111', 9000],
      ['1111111111/2222222222', '9,000~12,000', '1111111111', 9000],
      ['1111111111 단종되어 22222-33333으로 변경', '9000,12000', '2222233333', 9000],
      ['1111111111x2 (단종되어 2222233333 로 대체)', '9,000원', '2222233333', 4500],
      ['구품번(2222233333)', '12,300원 (품절)', '2222233333', null],
      ['품번: 33333-44444', '-500원', '3333344444', null],
      ['A1', '99999999999원', 'A1', null],
      ['A2', '1만 2천원', 'A2', null],
      ['A3', '', 'A3', null],
    ];
    const box = sandbox();
    const lines = cases.map(([number, price], at) => `${dt},,,"${price}",부품 ${at + 10},${number},티볼리 에어`);
    box.write('in/partsro/a.csv', iconv.encode([shopHeader, ...lines].join('\r\n').replace('₩', '￦'), 'cp949'));
    const inNames = ['252128W905', '58101-2WA00', '0K2A133X28', '1234500000'];
    const notNumbers = ['10W-40', '1600CC', '2015-2018', '2.0', 'LH', '2WD'];
    const named = [...inNames, ...notNumbers].map((text, at) => `${dt},,,100,품 ${at} (${text}),COLUMN1,티볼리`);
    box.write('in/hyunki_store/a.csv', [shopHeader, ...named].join('\n'));
    box.write('cars.txt', iconv.encode('티볼리(X100)\r\n', 'cp949'));
    await box.json(['parts', '--dt', dt, '--from', 'in', '--car-types', 'cars.txt']);
    expect(await box.query('SELECT part_no, price, car_type FROM parts_normalized ORDER BY name')).toEqual(
      [
        ...cases.map(([, , part_no, price]) => ({ part_no, price })),
        ...inNames.map((number) => ({ part_no: number.replace('-', ''), price: 100 })),
        ...notNumbers.map(() => ({ part_no: 'COLUMN1', price: 100 })),
      ].map((row) => ({ ...row, car_type: '티볼리(X100)' })),
    );
  });

  test('says what is wrong with the request', async () => {
    const box = sandbox();
    expect(await box.run(['parts'])).toMatchObject({ code: 2, stderr: expect.stringContaining('--dt') });
    expect(await box.run(['parts', '--dt', '2962-02-16'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('ahead of the clock'),
    });
    expect(await box.run(['parts', '--dt', dt])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('No CSV files'),
    });
    expect(await box.run(['parts', 'find', '필터'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no prices'),
    });
    box.write(`${raw}/hyunki_market/a.csv`, 'name,part_no,cost,car_type\n필터,2630035505,900,베뉴\n');
    expect(await box.run(['parts', '--dt', dt])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--map price='),
    });
  });
});
