import { afterEach, expect, test } from 'vitest';
import { readSettings } from '../../src/cli/settings.ts';
import { sandbox } from '../support/cli.ts';

const start = process.cwd();
afterEach(() => process.chdir(start));

function rootFrom(content: string | Buffer) {
  const box = sandbox();
  box.write('.env', content);
  process.chdir(box.dir);
  return readSettings({}, {}).root;
}

test('.env is read in UTF-16 and with any line ends, and a value in a code page is refused', () => {
  const text = '# the lake\nPIPELINE_ROOT=호수\n';
  const utf16 = (content: string) => Buffer.from(content, 'utf16le');
  const forms = [text.replaceAll('\n', '\r'), utf16(text), utf16(text).swap16(), utf16(`\uFEFF${text}`).swap16()];
  expect(forms.map(rootFrom)).toEqual(Array(4).fill('호수'));
  const inCp949 = '\xc8\xa3\xbc\xf6';
  expect(rootFrom(Buffer.from(`# ${inCp949}\nTITLE=${inCp949}\nPIPELINE_ROOT=lake`, 'latin1'))).toBe('lake');
  expect(() => rootFrom(Buffer.from(`PIPELINE_ROOT=${inCp949}`, 'latin1'))).toThrow(/PIPELINE_ROOT.*UTF-8/);
});
