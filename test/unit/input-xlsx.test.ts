import { expect, test } from 'vitest';
import { inputBench } from '../support/input.ts';
import { workbookParts, zipOf } from '../support/workbook.ts';

const { read } = inputBench();

const row = (...cells: string[]) =>
  `<row>${cells.map((text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`).join('')}</row>`;
const strings = ['<r><t>뉴진스 &amp;</t></r><r><t xml:space="preserve"> co_x000A_</t></r><rPh><t>guide</t></rPh>'];
const table = (serial: number) => `${row('Weekly report')}<row r="2"/>${row('', 'Video ID', 'Title', 'At', 'Views')}
  <row r="5"><c r="B5" s="2"><v>7</v></c><c r="C5" t="s"><v>0</v></c><c r="D5" s="1"><v>${serial}</v></c><c r="E5"><f>A1</f><v>1.23E4</v></c></row>
  <row r="6"><c r="A6" s="1"/><c r="B6"><v>4500000000</v></c><c r="D6"><v>45910</v></c></row>
  <row r="8"><c r="B8"><v>1.2345678901234501E+17</v></c></row>
  <row r="9"><c r="B9" t="e"><v>#NAME?</v></c></row>`;

test.each([
  ['', 45910.4375],
  ['<workbookPr date1904="1"/>', 44448.4375],
])('the sheet that has the columns is read, with its dates and ids %s', async (properties, serial) => {
  const book = zipOf(workbookParts({ Notes: row('Exported today'), Data: table(serial) }, strings, properties));
  const { rows, rejects } = await read({ 'a.xlsx': book });
  expect(rows).toEqual([
    { id: '007', title: '뉴진스 & co\n', at: Date.UTC(2025, 8, 10, 10, 30), views: 12300, score: null },
    { id: '4500000000', title: null, at: Date.UTC(2025, 8, 10), views: null, score: null },
  ]);
  expect(rejects).toMatchObject([
    { line: 8, reason: expect.stringContaining('damaged') },
    { line: 9, raw: ',#NAME?,,,', reason: expect.stringContaining('damaged') },
  ]);
});

test('two sheets of rows need --sheet', async () => {
  const files = { 'a.xlsx': zipOf(workbookParts({ May: row('id') + row('a'), June: row('id') + row('b') })) };
  await expect(read(files)).rejects.toThrow('the sheets "May", "June" all hold such rows; choose one with --sheet');
  for (const sheet of ['june', '2']) expect((await read(files, { sheet })).rows).toMatchObject([{ id: 'b' }]);
  await expect(read(files, { sheet: 'July' })).rejects.toThrow('no sheet "July"');
});

test('a workbook that is too large, lies about its size or is cut short is refused', async () => {
  const parts = workbookParts({ Data: row('id') + row('a').repeat(100) });
  const declaring = (size: number) => read({ 'a.xlsx': zipOf(parts, { 'xl/worksheets/0.xml': size }) });
  await expect(declaring(600 << 20)).rejects.toThrow('unpacks to 600 MB, past the limit of 512 MB');
  await expect(declaring(100)).rejects.toThrow('a.xlsx: the workbook is damaged');
  await expect(read({ 'a.xlsx': zipOf(parts).subarray(0, -30) })).rejects.toThrow('damaged or cut short');
  await expect(read({ 'a.zip': zipOf({ 'a.csv': 'id\na' }) })).rejects.toThrow('unpack it first');
});

test('a sheet is read as XML: prefixes, CDATA, comments and either kind of quote', async () => {
  const cell = (xml: string) => `<x:c t = 'inlineStr' note='a>b'><x:is><x:t>${xml}</x:t></x:is></x:c>`;
  const sheet = `${row('id', 'title')}<!-- ${row('old', 'deleted')} -->
    <x:row>${cell('a')}${cell('<![CDATA[<b> &amp;]]> &#xD55C;')}</x:row>`;
  const { rows } = await read({ 'a.xlsx': zipOf(workbookParts({ Data: sheet })) });
  expect(rows).toMatchObject([{ id: 'a', title: '<b> &amp; 한' }]);
});

test('a cell keeps its line ends, control characters and unknown entities', async () => {
  const title = 'one\r\ntwo\v&nbsp;';
  const sheet = `${row('id', 'title')}\r\n${row('a', title)}`;
  expect((await read({ 'a.xlsx': zipOf(workbookParts({ Data: sheet })) })).rows).toMatchObject([{ title }]);
});

test('a sheet whose XML is cut short or nested without end is refused, though its archive is sound', async () => {
  const withSheet = (xml: string) =>
    read({ 'a.xlsx': zipOf({ ...workbookParts({ Data: '' }), 'xl/worksheets/0.xml': xml }) });
  const start = `<worksheet><sheetData>${row('id')}${row('a')}`;
  await expect(withSheet(`${start}<row><c>`)).rejects.toThrow('a.xlsx: the workbook is damaged or cut short');
  await expect(withSheet(start + '<a>'.repeat(2000))).rejects.toThrow('deeper than the limit of 1000 levels');
});
