import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { maxNestingDepth, maxWorkbookBytes, maxRecordBytes, maxColumns } from '../../src/input/limits.ts';
import { workbookParts, zipOf } from '../../test/support/workbook.ts';
import { type BenchCase, describe, launcher, measure } from '../measure.ts';

const capKb = 2 ** 20;
const long = 'x'.repeat(3 * maxRecordBytes);
const deep = '['.repeat(1000 * maxNestingDepth);
const header = 'video_id,ts,text\n';

/** Gzip members follow one another, so a small file can unpack to one line of 3 GB. */
const bomb = (start: string): Buffer => Buffer.concat([gzipSync(start), ...Array<Buffer>(32).fill(gzipSync(long))]);

const inputs: Record<string, () => string | Buffer> = {
  'long-line.ndjson': () => `{"video_id":"a","ts":1,"text":"${long}"}\n`,
  'long-line.csv': () => `${header}a,1,${long}\n`,
  'long-element.json': () => `[{"video_id":"a","ts":1,"text":"${long}"}]`,
  'long-line-utf16.csv': () => Buffer.from(`\ufeff${header}a,1,${long}\n`, 'utf16le'),
  'endless-line.ndjson.gz': () => bomb('{"text":"'),
  'deep.json': () => deep,
  'deep.ndjson': () => `{"video_id":"a","ts":1,"text":${deep}${']'.repeat(deep.length)}}\n`,
  'wide.csv': () => `${'c,'.repeat(500 * maxColumns)}${header}a,1,x\n`,
  'long-cell.xlsx': () => zipOf(workbookParts({ one: `<row><c t="inlineStr"><is><t>${long}</t></is></c></row>` })),
  'huge.xlsx': () => zipOf(workbookParts({ one: '' }), { 'xl/worksheets/0.xml': maxWorkbookBytes + 1 }),
};

// The cap is on data, since Node and DuckDB reserve far more address space than they use.
const capped = `ulimit -d ${capKb}; "$@" 2>&1; echo "exit $?"`;

export const run: BenchCase = async ({ folder }) => {
  const worst = { seconds: 0, peakMb: 0 };
  const missed: string[] = [];
  for (const [name, content] of Object.entries(inputs)) {
    writeFileSync(join(folder, name), content());
    const command = [process.execPath, launcher, 'fetch', '--from', name];
    const { seconds, peakMb, stdout } = await measure('sh', ['-c', capped, 'sh', ...command], { cwd: folder });
    if (!/the limit of.*\nexit 1\n$/.test(stdout) || seconds > 5 || peakMb > capKb / 1024) missed.push(name);
    worst.seconds = Math.max(worst.seconds, seconds);
    worst.peakMb = Math.max(worst.peakMb, peakMb);
  }
  return [
    {
      work: `Refusing ${Object.keys(inputs).length} inputs past the limits on record size, nesting, columns and workbook size`,
      measured: `at worst ${describe(worst)}${missed.length > 0 ? `; missed: ${missed.join(', ')}` : ''}`,
      target: 'within 5 s under a 1 GB cap',
      met: missed.length === 0,
    },
  ];
};
