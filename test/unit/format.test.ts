import { afterEach, expect, test, vi } from 'vitest';
import { formatTable, wrap } from '../../src/terminal/format.ts';

afterEach(() => void vi.unstubAllEnvs());

const header = ['Artist', 'Videos', 'Note', 'Views'];
const rows = [['르세라핌', 12, 'a new video is out', 1234567]];

test('a table drops its lesser columns in order, and only then wraps', () => {
  const at = (columns: number, lesser: (string | number)[]) => {
    vi.stubEnv('COLUMNS', String(columns));
    return formatTable(header, rows, { lesser }).split('\n');
  };
  expect(at(47, ['Videos', 2])[1]).toBe('르세라핌      12  a new video is out  1,234,567');
  expect(at(46, ['Videos', 2])[1]).toBe('르세라핌  a new video is out  1,234,567');
  expect(at(38, ['Videos', 2])).toEqual(['Artist        Views', '르세라핌  1,234,567']);
  expect(at(32, ['Videos'])).toEqual([
    'Artist    Note             Views',
    '르세라핌  a new video  1,234,567',
    '          is out',
  ]);
  expect(at(10, [])).toEqual(at(80, []));
});

test('prose breaks between words, keeps its indentation, and ignores colour codes', () => {
  expect(wrap('one two three\n\n  르세라핌 is back https://example.com/long', 12)).toBe(
    'one two\nthree\n\n  르세라핌\n  is back\n  https://example.com/long',
  );
  expect(wrap('\x1b[1mone\x1b[0m two', 7)).not.toContain('\n');
});
