import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { readMessages } from '../../src/input/messages.ts';
import type { InputMessage } from '../../src/input/spec.ts';
import { testContext } from '../support/context.ts';
import { contentOf, videoSpec } from '../support/input.ts';

const context = testContext();
const batchOf = (values: (string | null)[]): InputMessage[] =>
  values.map((value, at) => ({
    source: `t/${at % 2}`,
    line: 10 * at,
    value: value === null ? null : Buffer.from(value, 'latin1'),
  }));

test.each([
  ['DuckDB', '{"id":"c"}'],
  ['JavaScript', '{"id":"c","title":"\\ud83d"}'],
])('a malformed message is a reject at its offset, when %s reads the batch', async (_reader, last) => {
  const values = [
    '{\n "id": 12345678901234567890123,\r\n "views": "12,300"\n}',
    null,
    ' \n',
    '{"id":"\xff"}',
    '[{"id":"a"}]',
    '{"id":"a","at":"01/02/2024"}',
    '{"Video ID":"b","at":"13/02/2024"}',
    '{"id":"a","views":"many"}',
    last,
  ];
  const { placed, rejects, files } = await contentOf(context, await readMessages(context, batchOf(values), videoSpec));
  expect(placed).toMatchObject([
    { _source: 't/0', _line: 0, id: '12345678901234567890123', views: 12300 },
    { _source: 't/0', _line: 60, id: 'b', at: Date.UTC(2024, 1, 13) },
    { _source: 't/0', _line: 80, id: 'c' },
  ]);
  expect(rejects.map(({ source, line, reason }) => `${source} ${line} ${reason.slice(0, 21)}`)).toEqual([
    't/0 20 not valid JSON',
    't/0 40 not a JSON object',
    't/1 10 the message is empty',
    't/1 30 not valid UTF-8; if t',
    't/1 50 at "01/02/2024" could',
    't/1 70 views "many" is not a',
  ]);
  expect(files).toEqual([
    { source: 't/0', rows: 3, rejects: 2 },
    { source: 't/1', rows: 0, rejects: 4 },
  ]);
});

test('a batch may be empty, all bad, or wrapped; strict names the offset', async () => {
  expect(await readMessages(context, [], videoSpec)).toMatchObject({ rowCount: 0, rejectCount: 0 });
  expect(await readMessages(context, batchOf(['x']), videoSpec)).toMatchObject({ rowCount: 0, rejectCount: 1 });
  const spec = { ...videoSpec, wrapper: { keys: ['rows'], unwrap: (document: any) => document.rows } };
  const wrapped = await readMessages(context, batchOf(['{"rows":[{"id":1},{"id":2}]}', '{"id":3}']), spec);
  expect((await contentOf(context, wrapped)).placed.map(({ _line }) => _line)).toEqual([0, 0, 10]);
  const strict = readMessages({ ...context, strict: true }, batchOf(['{"id":1}', 'x']), videoSpec);
  await expect(strict).rejects.toThrow('t/1 offset 10: not valid JSON');
});

test('rows reach another engine', async () => {
  const other = testContext();
  const input = await readMessages(
    { ...context, engine: other.engine },
    batchOf(['{"id":1,"score":0.5}', 'x']),
    videoSpec,
  );
  expect(await contentOf(other, input)).toMatchObject({ rows: [{ id: '1', score: 0.5 }], rejects: [{ line: 10 }] });
});

test('nothing is left behind', async () => {
  const context = testContext();
  await (await readMessages(context, batchOf(['{"id":1,"views":"x"}', '{"id":2}']), videoSpec)).close();
  expect(await context.local.query('SHOW TABLES')).toEqual([]);
  expect(readdirSync(dirname(context.local.scratchPath()))).toEqual([]);
});
