import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { csvLine } from '../../src/input/formats/csv.ts';
import type { Field, FieldType, InputSpec } from '../../src/input/spec.ts';
import { parseInstant } from '../../src/input/values/dates.ts';
import { interpret } from '../../src/input/values/interpret.ts';
import { ndjson } from '../support/cli.ts';
import { inputBench, videoSpec } from '../support/input.ts';

const seed = 20_250_910;
const { read } = inputBench();
const meaning = (type: FieldType, text: string, settings = {}) => interpret({ name: 'x', type }, text, settings).value;
const textOf = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((it) => it.join(''));

describe('dates', () => {
  test.each([
    [
      '2025-09-10T00:00:00Z',
      ['2025.09.10', '2025. 9. 10.', '2025/9/10', '20250910', '2025년 9월 10일', '2025년9월10일 (수)'],
    ],
    [
      '2025-09-10T00:00:00Z',
      ['10 Sep 2025', 'Sept. 10th, 2025', '10-Sep-25', 'Wednesday, September 10, 2025', '２０２５－０９－１０'],
    ],
    [
      '2025-09-10T00:00:00Z',
      [
        '2025-09-10 12:00 AM',
        '2025. 9. 10. 오전 12:00:00',
        '2025-09-09T24:00',
        '2025-09-10 09:00 KST',
        '2025-09-10 00:00Z',
      ],
    ],
    [
      '2025-09-10T15:04:00Z',
      ['2025년 9월 10일 오후 3시 4분', '2025.09.10 오후3:04', 'Sep 10, 2025 at 3:04 p.m.', '202509101504'],
    ],
    [
      '2025-09-10T15:04:05Z',
      [
        '20250910T150405Z',
        '20250910150405',
        '20250910_150405',
        '1757516645',
        '1757516645000.0',
        '2025-09-10 15:04:05 UTC',
      ],
    ],
    [
      '2025-09-10T15:04:05Z',
      ['Wed, 10 Sep 2025 15:04:05 GMT', 'Thu Sep 11 00:04:05 KST 2025', '2025-09-10 11:04:05 -0400'],
    ],
    [
      '2025-09-10T15:04:05Z',
      ['Thu Sep 11 2025 00:04:05 GMT+0900 (한국 표준시)', '2025-09-11T00:04:05+09:00[Asia/Seoul]'],
    ],
    [
      '2025-09-10T15:04:05.678Z',
      ['1757516645.678', '1757516645678901', '1757516645678901234', '1.757516645678E+12', '2025-09-10 15:04:05,6789'],
    ],
  ])('%s', (iso, spellings) => {
    for (const text of spellings) expect(parseInstant(text), text).toBe(Date.parse(iso));
  });

  test('what is no date, or could be several', () => {
    const impossible = [
      '2025-02-30',
      '20250230',
      '2025-13-01',
      '2025-09-10 25:00',
      '2025-09-10 13:00 AM',
      '0001-01-01',
      '2025-09-10 10:00 CST',
    ];
    const partial = [
      '',
      '2025',
      '2025-09',
      'Sep 2025',
      '10:30',
      '0',
      '45910',
      '1.75752E+12',
      'yesterday',
      '2025-09-10 or so',
    ];
    for (const text of [...impossible, ...partial, '01/02/2025', '25.09.10'])
      expect(parseInstant(text), text).toBeUndefined();
  });

  test('any time survives any spelling', () => {
    const two = (value: number) => `${value}`.padStart(2, '0');
    const parts = [
      fc.integer({ min: 1e9, max: 1.89e9 }),
      fc.nat(5),
      fc.nat(3),
      fc.integer({ min: -48, max: 56 }),
      fc.boolean(),
    ] as const;
    const property = fc.property(...parts, (second, dayStyle, clockStyle, quarters, isZoned) => {
      const local = new Date((second + quarters * 900) * 1000);
      const [y, m, d, h] = [local.getUTCFullYear(), local.getUTCMonth() + 1, local.getUTCDate(), local.getUTCHours()];
      const [name, rest] = [local.toUTCString().slice(8, 11), local.toISOString().slice(13, 19)];
      const days = [
        `${y}-${two(m)}-${two(d)}`,
        `${y}. ${m}. ${d}.`,
        `${y}년 ${m}월 ${d}일`,
        `${name} ${d}, ${y}`,
        `${d} ${name} ${y}`,
        `${d}/${m}/${y}`,
      ];
      const clocks = [
        two(h) + rest,
        h + rest,
        `${h % 12 || 12}${rest} ${h < 12 ? 'AM' : 'PM'}`,
        `${h < 12 ? '오전' : '오후'} ${h % 12 || 12}${rest}`,
      ];
      const zone = ` ${quarters < 0 ? '-' : '+'}${two(Math.abs(quarters) >> 2)}:${two((Math.abs(quarters) % 4) * 15)}`;
      const text = `${days[dayStyle]} ${clocks[clockStyle]}${isZoned ? zone : ''}`;
      expect(parseInstant(text, { dateOrder: 'dmy', utcOffsetMinutes: isZoned ? 60 : quarters * 15 }), text).toBe(
        second * 1000,
      );
    });
    fc.assert(property, { seed, numRuns: 1000 });
  });
});

describe('numbers and ids', () => {
  test('spellings', () => {
    for (const text of [
      '12,300',
      ' 12 300 ',
      '12\u00a0300',
      '１２，３００',
      '12300.00',
      '1.23E+04',
      '+12300',
      '₩12,300',
      '12,300원',
      '12.300,0',
    ]) {
      expect(meaning('integer', text), text).toBe('12300');
    }
    for (const text of [
      '2.7',
      '1,23',
      '12,30,0',
      '0x1F',
      '1_000',
      '10²',
      '1.2만',
      '(5)',
      'about 5',
      'inf',
      '9223372036854775808',
      '-5-',
    ]) {
      expect(interpret({ name: 'x', type: 'integer' }, text, {}).problem, text).toBeDefined();
    }
    for (const text of ['', 'NaN', 'n/a', 'NULL', '\\N'])
      expect(interpret({ name: 'x', type: 'number' }, text, {})).toEqual({ value: null });
    expect(['−4,5', '4.5-', '-.45e1'].map((text) => Number(meaning('number', text)))).toEqual([-4.5, -4.5, -4.5]);
    expect([' 007 ', '="007"', "'-a", '12.0', '1e5', '1.50'].map((text) => meaning('id', text))).toEqual([
      '007',
      '007',
      '-a',
      '12',
      '1e5',
      '1.50',
    ]);
  });

  test('any 64-bit integer survives any grouping', () => {
    const locales = fc.constantFrom(['en-US', '.'], ['de-DE', ','], ['fr-FR', ','], ['de-CH', '.'], ['sv-SE', ',']);
    const property = fc.property(
      fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
      fc.nat(62),
      locales,
      (big, shift, [locale, decimal]) => {
        const value = big >> BigInt(shift);
        expect(meaning('integer', value.toLocaleString(locale), { decimal })).toBe(`${value}`);
      },
    );
    fc.assert(property, { seed, numRuns: 1000 });
  });
});

// SQL reads the usual spellings and JavaScript the rest; where the line falls must not show.
test.each<[FieldType, fc.Arbitrary<string>]>([
  ['integer', textOf([...'0019-+,. e_x', '000', '.0', ',500'], 6)],
  ['number', textOf([...'0019-+,. e', '125', 'inf'], 6)],
  ['id', textOf([...'a07-.+ \t\u00a0#="\'é', 'E+', '.0', '#NAME?'], 5)],
  ...(['instant', 'date'] as const).map((type): [FieldType, fc.Arbitrary<string>] => [
    type,
    fc
      .tuple(
        fc.constantFrom(
          '2024-02-29',
          '2025-02-29',
          '1999.12.31',
          '2025/09/10',
          '2025-9-1',
          '1757516645',
          '1757516645678',
          '1969-12-31',
        ),
        fc.constantFrom(
          '',
          'T23:59',
          ' 00:00:01',
          'T12:30:45.678',
          ' 12:30:45.9996',
          'T24:00:00',
          ' 12:60:00',
          'T23:59:59.999999999',
        ),
        fc.constantFrom('', '', 'Z', '+09', '-0330', '+05:30', '+99:00', ' '),
      )
      .map((parts) => parts.join('')),
  ]),
])('SQL and JavaScript agree on any %s', async (type, texts) => {
  const field: Field = { name: 'x', type, lenient: true };
  const spec: InputSpec = { name: 'fuzz', utcOffsetMinutes: 540, fields: [{ name: 'n', type: 'integer' }, field] };
  const settings = { decimal: '.', utcOffsetMinutes: 540 } as const;
  const samples = fc.sample(texts, { seed, numRuns: 1500 });
  const { rows } = await read({ 'fuzz.ndjson': ndjson(samples.map((x, n) => ({ n, x }))) }, { spec, ...settings });
  const typed = (value: string | null) => (value === null || type === 'id' || type === 'date' ? value : Number(value));
  expect(rows.map(({ x }, n) => [samples[n], typeof x === 'bigint' ? Number(x) : x])).toEqual(
    samples.map((text) => [text, typed(interpret(field, text, settings).value)]),
  );
});

describe('files', () => {
  test('any table survives any encoding, delimiter and line end', async () => {
    const titles = fc.array(textOf([...'a,;\t"\n \\똠뷁', '\r\n', '뉴진스', '""'], 6), { minLength: 1, maxLength: 5 });
    const forms = [
      fc.constantFrom('utf8', 'utf16', 'utf16be', 'cp949'),
      fc.constantFrom(...',;\t'),
      fc.constantFrom('\n', '\r\n', '\r'),
    ] as const;
    const tables = fc.sample(fc.tuple(titles, ...forms, fc.boolean()), { seed, numRuns: 150 });
    const files = tables.map(([values, encoding, delimiter, end, isRagged], at) => {
      const lines = [['id', 'title'], ['우리 노래', 'x'], ...values.map((title) => ['a', title])].map((cells) =>
        cells.map((cell) => (/[;\t]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : csvLine([cell]))).join(delimiter),
      );
      return [`table/${1000 + at}.csv`, iconv.encode([...lines, ...(isRagged ? ['ragged'] : [])].join(end), encoding)];
    });
    const { rows, rejects } = await read(Object.fromEntries(files));
    expect(rows.map(({ title }) => title)).toEqual(
      tables.flatMap(([values]) => ['x', ...values.map((title) => title || null)]),
    );
    expect(rejects.map(({ raw }) => raw)).toEqual(tables.filter((table) => table[4]).map(() => 'ragged'));
  });

  test.each([
    [
      'csv',
      'id,views\n',
      ['a', '1', ',', ',', '"', ' ', '\n', '\n', '\r\n', '\r', '\xff', '\0'],
      (n: number) => `z${n},bad`,
    ],
    [
      'ndjson',
      '{"id":"a"}\n',
      ['{"id":"b"}', '{"id":', ...'{}[]", \n\n\r\f\xff\0', 'null'],
      (n: number) => `{"id":"z${n}","views":"bad"}`,
    ],
  ])('after any noise in %s, a reject still has its own line and text', async (type, start, pieces, marker) => {
    const noises = fc.sample(textOf(pieces, 12), { seed, numRuns: 150 });
    const texts = noises.map((noise, at) => `${start}${noise}\n${marker(at)}\n`);
    const files = texts.map((text, at) => [`noise/${1000 + at}.${type}`, Buffer.from(text, 'latin1')] as const);
    const options = { spec: videoSpec, encoding: 'utf8', tolerateBadFiles: true };
    const rejects = [];
    // A few at a time, so that DuckDB gets to read some of them.
    for (let at = 0; at < files.length; at += 5)
      rejects.push(...(await read(Object.fromEntries(files.slice(at, at + 5)), options)).rejects);
    expect(
      rejects.filter(({ reason }) => reason.startsWith('views "bad"')).map(({ raw, line }) => [raw, line]),
    ).toEqual(texts.map((text, at) => [marker(at), text.split(/\r\n?|\n/).length - 1]));
  });
});
