import { expect, test } from 'vitest';
import { shippedArtists } from '../../src/pipelines/kpop/artists/dictionary.ts';
import { separator } from '../../src/pipelines/kpop/bronze/match-packets.ts';
import { matchInThread } from '../../src/pipelines/kpop/bronze/match-thread.ts';

const packet = (...titles: [key: string, title: string][]): string =>
  titles.flatMap(([key, title]) => [key, title, '', '', '', '']).join(separator);

test('a thread matches every packet, and leaves out titles of no act and no kind', async () => {
  const packets = [
    packet(['9007199254740993', "BLACKPINK 'Pink Venom' Official MV"], ['2', 'How to boil an egg']),
    packet(['3', "aespa 에스파 'Supernova' Dance Practice"]),
  ];
  const matched = await matchInThread(shippedArtists(), packets);
  expect(matched.map(([key, artist]) => [key, artist])).toEqual([
    ['9007199254740993', 'BLACKPINK'],
    ['3', 'AESPA'],
  ]);
});
