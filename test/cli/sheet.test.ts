import { expect, test } from 'vitest';
import { readWorkbook } from '../../src/input/formats/workbook.ts';
import { sandbox } from '../support/cli.ts';

const sql = `SELECT '007' AS id, '=1+1' AS "제목", 12300 AS views, 2.5 AS share, 9007199254740993 AS large,
  DATE '2025-01-02' AS "day", TIMESTAMPTZ '2025-01-02 21:00:00+09' AS "time", '2025-01-02' AS written, NULL AS nothing`;

test('a workbook has numbers as numbers, days as dates, and text as text', async () => {
  const box = sandbox();
  expect(await box.json(['query', sql, '--out', 'a.xlsx'])).toEqual({ out: 'a.xlsx', rows: 1 });
  const book = await readWorkbook('a.xlsx', box.path('a.xlsx'));
  let isText = false;
  const cells: unknown[] = [];
  const parsed = book.parse(book.sheets[0]!.part, {
    open: (name, { t }) => void (name === 'c' && (isText = t === 's')),
    close: (name, text) => (name === 'v' ? (isText ? book.strings[Number(text)] : Number(text)) : undefined),
  });
  for await (const batch of parsed) cells.push(...batch);
  // 2 January 2025 is a spreadsheet's day 45659.
  expect(cells.slice(9)).toEqual(['007', '=1+1', 12300, 2.5, '9007199254740993', 45659, 45659.5, '2025-01-02']);
});

test('a CSV starts with the mark that Korean Excel needs, and runs no formula', async () => {
  const box = sandbox();
  const { stdout, stderr } = await box.run(['query', sql, '--out', 'a.csv']);
  expect(box.read('a.csv')).toBe(
    '\uFEFFid,제목,views,share,large,day,time,written,nothing\n' +
      "007,'=1+1,12300,2.5,9007199254740993,2025-01-02,2025-01-02 12:00:00,2025-01-02,\n",
  );
  expect([stdout, stderr]).toEqual(['', expect.stringMatching(/1 value of 제목.*\nWrote 1 row to a\.csv/)]);
  expect(await box.run(['query', sql, '--out', 'a.txt'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('.xlsx or .csv'),
  });
});
