// People's files, read by Spark and by DuckDB. The CLI tests establish that DuckDB's reading is right.
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import type { Context } from '../../../src/engine/context.ts';
import { literal } from '../../../src/engine/sql.ts';
import { readInput } from '../../../src/input/read.ts';
import type { InputFile, InputSpec } from '../../../src/input/spec.ts';
import { localStore } from '../../../src/lake/local-store.ts';
import { importedLines, importReviews } from '../../../src/pipelines/review/files/import.ts';
import { ndjson, sandbox } from '../../support/cli.ts';
import { openSpark } from './engine.ts';

const spec: InputSpec = {
  name: 'things',
  fields: [
    { name: 'id', type: 'id', required: true },
    { name: 'title', type: 'text', aliases: ['제목'] },
    { name: 'views', type: 'integer', min: 0 },
    { name: 'score', type: 'number' },
    { name: 'seen', type: 'instant' },
    { name: 'day', type: 'date', lenient: true },
  ],
  rejectWhen: `CASE WHEN views = 13 THEN 'unlucky' END`,
  wrapper: { keys: ['items'], unwrap: ({ items }) => items as Record<string, unknown>[] },
};

const jsonLines = String.raw`{"id":"007","title":"똠 \ud83d\ude00 [MV]","views":"12,300","score":12345678.5,"seen":"2025-03-01T09:00:00.5+09:00"}
{"id":9007199254740993,"Title":"","views":20000000.0,"score":0.00025,"seen":1740787200000,"day":"2025.03.01"}

{"id":"cut","title":"sho
{"id":"a","views":2.7}
{"id":"b","views":13}
{"id":" c ","seen":"1 March 2025","day":"someday"}
{"id":"d"} {"id":"e"}
{'id':'f'}
{"id":"half","title":"\ud83d"}
{"id":"parts","title":"\u1112\u1161\u11ab"}
{"title":"no id"}
{"id":"last","views":null,"other":{"deep":[1]}}
`;
const table = [
  'ID,제목,Views,Day',
  '1,"two\r\nlines, ""quoted""",5,2025-03-01',
  ',,,',
  '2,short',
  '3,,"1,000",25/03/2025',
  '4,plain,-1,',
  '5,"a\n\nb",7,04/03/2025',
  '6,last,8,2025-03-02',
].join('\r\n');
const many = Array.from({ length: 3000 }, (_, at) => `${at}\t${'x'.repeat(40)}\t${at === 2900 ? 'many' : at + 20}\n`);

const regular = {
  'lines + 100%.ndjson': jsonLines,
  'table.csv': `\ufeff${table}`,
  'packed.csv.gz': gzipSync('id;views\n1;2\n2;x\n'),
  'several-blocks.tsv': `id\ttitle\tviews\n${many.join('')}`,
};
const irregular = {
  'korean.csv': iconv.encode('id,제목\n1,똠방각하\n', 'cp949'),
  'stray.csv': 'id,title\n1,15" wheel\n2,17" wheel\n3,x\n',
  'titled.csv': 'Report\n\nid,title\n1,x\n',
  'array.json': '[{"id":"1"},\n{"id":"2"}]',
  'wrapped.json': '{"id":"0"}\n{"items":[{"id":"1"},{"id":"2"}]}\n',
  'ambiguous.csv': 'id,seen\n1,2025-03-01\n2,01/02/2025\n',
};

async function read(context: Context, files: InputFile[]) {
  const input = await readInput(context, files, spec, { tolerateBadFiles: true });
  const rows = await context.engine.query(`SELECT * FROM ${input.rows} ORDER BY _source, _line`);
  const rejects = await context.engine.query(`SELECT * FROM ${input.rejects} ORDER BY source, line`);
  await input.close();
  // Only the order of `_line` is promised.
  return { files: input.files, count: input.rowCount, rows: rows.map((row) => ({ ...row, _line: 0 })), rejects };
}

export function inputTests(url: () => Promise<string>) {
  test('Spark reads regular files itself, and every file gives the rows and rejects that it gives on DuckDB', async () => {
    const { spark, ...context } = openSpark(await url());
    const box = sandbox();
    const files = Object.entries({ ...regular, ...irregular }).map(([source, content]) => ({
      source,
      path: box.write(source, content),
    }));
    const parquet = { source: 'typed.parquet', path: box.path('typed.parquet') };
    await context.local.native(`COPY (
      SELECT range AS id, range + 12 AS views, 0.5::DOUBLE AS score,
        CASE WHEN range > 1 THEN TIMESTAMPTZ '2025-03-01 09:00:00.25+09' END AS seen FROM range(3)) TO ${literal(parquet.path)}`);
    await spark.query('SET spark.sql.files.maxPartitionBytes = 65536');

    const said: string[] = [];
    const log = { ...context.log, info: (line: string) => said.push(line), debug: (line: string) => said.push(line) };
    const onSpark = await read({ ...context, log, engine: spark }, [...files, parquet]);
    expect(onSpark).toEqual(await read(context, [...files, parquet]));
    expect(onSpark.rejects).toContainEqual(expect.objectContaining({ source: 'several-blocks.tsv', line: 2902 }));
    const decoded = said.flatMap((line) => /(?:not by Spark|decoded here): (\S+)/.exec(line)?.[1] ?? []);
    expect(decoded).toEqual(Object.keys(irregular));
  });

  test('guesses, scales, markup and times ahead of the clock are the same on Spark', async () => {
    const { spark, ...context } = openSpark(await url());
    const box = sandbox();
    const row = { review_id: 'a', rating: 8, date: '2024-03-14', text: 'fine', crawled_at: '2024-04-01T00:00:00Z' };
    const contents = {
      'named.ndjson': ndjson([
        row,
        { ...row, text: 'another' },
        { ...row, review_id: 'b', text: "it&#39;s <b>big</b><br /> and\n<P class='x'>cheap &amp; <Good>" },
        { ...row, review_id: 'c', rating: '4/5', date: '3일 전' },
        { ...row, review_id: 'd', crawled_at: '2062-04-01T00:00:00Z' },
      ]),
      'guessed.csv': 'content,rate,created\nholds up well,5,2024-03-14\n',
    };
    const files = Object.entries(contents).map(([source, content]) => ({ source, path: box.write(source, content) }));
    const load = async (engine: Context['engine']) => {
      const log = { ...context.log, warn() {}, info() {} };
      const lake = { ...context, engine, log, store: localStore(sandbox().dir) };
      const result = await importReviews(lake, files, {});
      let lines = '';
      for await (const piece of importedLines(lake, result.ids)) lines += piece;
      return { ...result, reviews: JSON.parse(lines).reviews };
    };
    const onSpark = await load(spark);
    expect(onSpark).toEqual(await load(context.local));
    expect(onSpark).toMatchObject({ added: 4, duplicates: 1, rejected: 1, jobs: [{ avg_rating: 4.25 }] });
    expect(onSpark.reviews).toContainEqual(expect.objectContaining({ clean_text: 'its big and cheap  Good' }));
    expect(onSpark.reading.notes).toHaveLength(5);
  });

  test('a file that Spark cannot read gets the usual explanation', async () => {
    const { spark, ...context } = openSpark(await url());
    const path = sandbox().write('cut.csv.gz', gzipSync(regular['several-blocks.tsv']).subarray(0, 2000));
    await expect(readInput({ ...context, engine: spark }, [{ source: 'cut.csv.gz', path }], spec)).rejects.toThrow(
      'cut.csv.gz: the gzip file is cut short',
    );
  });
}
