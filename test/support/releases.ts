import { readFileSync } from 'node:fs';
import type { LandingRow } from '../../src/pipelines/kpop/landing/landing.ts';
import { seededRandom } from '../../src/runtime/random.ts';
import { dayMs, hourMs } from '../../src/runtime/time.ts';

export const firstDay = Date.parse('2026-01-01');

/** Acts whose key is also one of their plain names, so that a title made from it needs no more thought. */
function actNames(): string[] {
  const lines = readFileSync(new URL('../../src/pipelines/kpop/artists/acts.csv', import.meta.url), 'utf8').split('\n');
  return lines.slice(1).flatMap((line) => {
    const [key = '', names = ''] = line.split(',');
    return names.split('|').find((name) => name.replaceAll(' ', '').toUpperCase() === key && key !== '') ?? [];
  });
}

/**
 * Daily sightings of artists of very different sizes. Each has a video on the first day and then releases at random. A
 * video's gains halve every two days, so the last days say more than the last week does. It is followed for `followed`
 * days: ten make a chart of it, and all of them a watch list.
 */
export function releaseHistory(
  artists: number,
  days: number,
  { seed = 1, followed = 10 } = {},
): (LandingRow & { fetched_at: number })[] {
  const random = seededRandom(seed);
  const names = actNames();
  if (names.length < artists) throw new Error(`only ${names.length} acts have a plain name`);
  return names.slice(0, artists).flatMap((name, artist) => {
    const size = 10 ** (3 + 2 * random());
    const releases = Array.from({ length: days }, (_, day) => day).filter((day) => day === 0 || random() < 0.08);
    return releases.flatMap((release) => {
      const views = size * 10 ** (1.5 * random());
      return Array.from({ length: Math.min(followed, days - release) }, (_, age) => ({
        post_id: `post-${artist}-${release}-${age}`,
        text: `${name} 'Song ${release}' Official MV`,
        lang: 'ko',
        ts: firstDay + release * dayMs + hourMs,
        author_id: `channel-${artist}-${release % 3}`,
        video_id: `video-${artist}-${release}`,
        source: 'test',
        fetched_at: firstDay + (release + age) * dayMs + 12 * hourMs,
        view_count: Math.round(views * (1 - 0.5 ** ((age + 1) / 2))),
      }));
    });
  });
}
