import { expect, test } from 'vitest';
import { compactNumber, withParticle } from '../../src/runtime/language.ts';

test('large numbers are in 만 and 억, and small ones are written out', () => {
  const values = [1234, 12_345, 11_600_000, 391_000_000];
  expect(values.map((value) => compactNumber(value, 'ko'))).toEqual(['1,234', '1.23만', '1,160만', '3.91억']);
  expect(values.map((value) => compactNumber(value, 'en'))).toEqual(['1.23K', '12.3K', '11.6M', '391M']);
});

test('a particle follows the last sound of a name', () => {
  const topics = [
    '뉴진스는',
    '방탄소년단은',
    'BLACKPINK는',
    'BTS는',
    'SEVENTEEN은',
    'LE SSERAFIM은',
    'NCT 127은',
    'BIGBANG은',
    '(여자)아이들은',
  ];
  expect(topics.map((text) => withParticle(text.slice(0, -1), '은/는'))).toEqual(topics);
  expect(['아이들', '세븐틴', '에스파'].map((name) => withParticle(name, '으로/로'))).toEqual([
    '아이들로',
    '세븐틴으로',
    '에스파로',
  ]);
});
