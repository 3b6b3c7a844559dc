// A made-up blog. The same seed gives the same files.
import { seededRandom } from '../../runtime/random.ts';
import { dayMs } from '../../runtime/time.ts';

interface BlogSize {
  articles: number;
  likes: number;
  comments: number;
}

const historyDays = 365;
/** Deleted articles leave their likes and comments behind. */
const deletedShare = 0.01;
const linesPerChunk = 50_000;

/** Each table's CSV text in chunks, by file name: a year of articles up to `lastDay`, a few far more popular than the rest. */
export function demoBlog(lastDay: string, size: BlogSize, seed = 1): Map<string, Iterable<string>> {
  const end = Date.parse(lastDay) + dayMs - 1;
  const ids = Math.round(size.articles * (1 + deletedShare));
  const publishedAt = (id: number): number => end - Math.floor(((ids - id + 1) / ids) * historyDays * dayMs);
  const random = seededRandom(seed);
  const byPopularity = Array.from({ length: ids }, (_, at) => ({ id: at + 1, rank: random() }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ id }) => id);
  const kept = byPopularity.slice(0, size.articles).sort((a, b) => a - b);

  function* csv(header: string, count: number, line: (at: number) => string): Iterable<string> {
    yield `${header}\n`;
    for (let start = 0; start < count; start += linesPerChunk) {
      yield Array.from({ length: Math.min(linesPerChunk, count - start) }, (_, at) => `${line(start + at)}\n`).join('');
    }
  }

  function reactions(count: number, ownSeed: number): Iterable<string> {
    const next = seededRandom(ownSeed);
    return csv('id,article_id,created_at', count, (at) => {
      const id = byPopularity[Math.floor(next() ** 2 * ids)]!;
      // Most reactions come in an article's first days.
      const time = publishedAt(id) + next() ** 6 * (end - publishedAt(id));
      return `${at + 1},${id},${new Date(time).toISOString()}`;
    });
  }

  return new Map([
    [
      't_article.csv',
      csv('id,created_at', kept.length, (at) => `${kept[at]},${new Date(publishedAt(kept[at]!)).toISOString()}`),
    ],
    ['article_likes.csv', reactions(size.likes, seed + 1)],
    ['comments.csv', reactions(size.comments, seed + 2)],
  ]);
}
