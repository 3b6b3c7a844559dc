import { expect, test } from 'vitest';
import { chainAhead } from '../../src/runtime/parallel.ts';

function sourcesOf(events: string[], ...lists: (string | Error)[][]) {
  return lists.map(async function* (items, index) {
    events.push(`start ${index}`);
    try {
      for (const item of items) yield item instanceof Error ? await Promise.reject(item) : item;
    } finally {
      events.push(`end ${index}`);
    }
  });
}

test('chained sources keep their order, and only the next one starts early', async () => {
  const events: string[] = [];
  for await (const item of chainAhead(sourcesOf(events, ['a', 'b'], ['c'], ['d']))) events.push(item);
  expect(events.join()).toBe('start 0,start 1,a,b,end 0,start 2,c,end 1,d,end 2');
});

test("a source's failure waits its turn, and the sources that had started are closed", async () => {
  const events: string[] = [];
  const read = async (...lists: (string | Error)[][]) => {
    for await (const item of chainAhead(sourcesOf(events, ...lists))) events.push(item);
  };
  await expect(read(['a', 'b'], [new Error('early')], ['c'])).rejects.toThrow('early');
  expect(events.splice(0).filter((event) => event.length === 1)).toEqual(['a', 'b']);
  await expect(read(['a', new Error('midway')], ['b'], ['c'])).rejects.toThrow('midway');
  expect(events.join()).toBe('start 0,start 1,a,end 0,end 1');
});
