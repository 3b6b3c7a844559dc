// Made-up sightings under real artists' names, for tests and benchmarks. The same options give the same rows.
import { type Random, seededRandom } from '../../src/runtime/random.ts';
import { dayMs, hourMs } from '../../src/runtime/time.ts';
import type { Act } from '../../src/pipelines/kpop/artists/act.ts';
import { otherArtist } from '../../src/pipelines/kpop/artists/dictionary.ts';
import { castActs, idCharacters, songWords, topics } from '../../src/pipelines/kpop/demo/watch-list.ts';
import type { LandingRow } from '../../src/pipelines/kpop/landing/landing.ts';

export interface GeneratorOptions {
  rows: number;
  /** How many fetches the rows are spread over, and the time between two. */
  fetches: number;
  intervalMs?: number;
  lastFetchAt: number;
  artists?: number;
  seed?: number;
}

interface Star {
  /** Undefined for the videos that name no act. */
  act?: Act;
  fame: number;
  /** Attention comes in comebacks: it builds up for a week, peaks and fades. */
  cycleDays: number;
  firstComebackAt: number;
}

interface Video {
  row: LandingRow;
  finalViews: number;
  sightingsLeft: number;
}

const formats = [
  'Official MV',
  '뮤직비디오',
  'Dance Practice',
  '안무 영상',
  '4K 직캠',
  'Performance Video',
  '교차편집',
  'Lyrics 가사',
];

/** The rows of each fetch, oldest first: skewed artists, repeated sightings, duplicates and late rows. */
export function* generateFetches(options: GeneratorOptions): Iterable<{ fetchedAt: number; rows: LandingRow[] }> {
  const { rows: total, fetches, intervalMs = dayMs, lastFetchAt, artists = 150, seed = 42 } = options;
  const random = seededRandom(seed);
  const stars = castStars(artists, lastFetchAt - fetches * intervalMs, random);
  let tracked: Video[] = [];
  let delayed: LandingRow[] = [];
  let made = 0;

  for (let index = 0; index < fetches; index++) {
    const fetchedAt = lastFetchAt - (fetches - 1 - index) * intervalMs;
    const wanted = Math.round((total * (index + 1)) / fetches) - made;
    const rows = delayed.splice(0, wanted);
    const followed = tracked.splice(0, Math.floor(wanted * 0.75));
    const pickStar = starPicker(stars, fetchedAt, random);
    const stillTracked: Video[] = [];
    while (rows.length < wanted) {
      const video = followed.pop() ?? newVideo(pickStar(), fetchedAt, intervalMs, total, random);
      const row = sightingOf(video, fetchedAt + Math.floor(random() * hourMs));
      video.sightingsLeft--;
      if (video.sightingsLeft > 0) stillTracked.push(video);
      const luck = random();
      if (luck < 0.02) delayed.push(row);
      else rows.push(row);
      if (luck > 0.97 && rows.length < wanted) rows.push(row);
    }
    tracked = tracked.concat(followed, stillTracked);
    delayed = delayed.slice(0, wanted);
    made += rows.length;
    yield { fetchedAt, rows };
  }
}

function castStars(count: number, startsAt: number, random: Random): Star[] {
  return [undefined, ...castActs(count, random, (act) => act.key !== otherArtist)].map((act, rank) => {
    const cycleDays = 35 + random() * 60;
    return {
      act,
      fame: 1 / Math.max(1, rank) ** 0.8,
      cycleDays,
      firstComebackAt: startsAt - random() * cycleDays * dayMs,
    };
  });
}

function attention(star: Star, at: number): number {
  const day = ((at - star.firstComebackAt) / dayMs) % star.cycleDays;
  return 1 + 6 * (day < 10 ? (day / 10) ** 2 : Math.exp((10 - day) / 6));
}

function starPicker(stars: Star[], at: number, random: Random): () => Star {
  let sum = 0;
  const upTo: number[] = [];
  for (const star of stars) {
    sum += star.fame * Math.sqrt(attention(star, at));
    upTo.push(sum);
  }
  return () => {
    const point = random() * sum;
    return stars[upTo.findIndex((limit) => point < limit)]!;
  };
}

function newVideo(star: Star, fetchedAt: number, intervalMs: number, total: number, random: Random): Video {
  const pick = <Item>(items: ArrayLike<Item>): Item => items[Math.floor(random() * items.length)]!;
  const id = Array.from({ length: 11 }, () => pick(idCharacters)).join('');
  const channel = Math.floor(random() ** 2 * Math.max(50, total / 50));
  const names = star.act?.names;
  const song = `'${pick(songWords)} ${pick(songWords)}'`;
  // A few videos are found long after they came out.
  const age = random() < 0.02 ? random() * 30 * dayMs : random() * intervalMs;
  const row = {
    post_id: `demo_${id}`,
    text: names
      ? `${names[0]} (${names[1]}) ${song} ${pick(formats)}`
      : `${pick(topics)} #${Math.floor(random() * 1000)}`,
    lang: 'ko',
    ts: Math.floor((fetchedAt - age) / 1000) * 1000,
    author_id: `UCdemo${String(channel).padStart(18, '0')}`,
    video_id: id,
    source: 'demo',
    channel_title: `데모 채널 ${channel}`,
  };
  const finalViews =
    150_000 * Math.sqrt(star.fame) * attention(star, fetchedAt) * Math.exp(2 * (random() + random() - 1));
  return { row, finalViews, sightingsLeft: 1 + Math.floor(random() * 7) };
}

function sightingOf({ row, finalViews }: Video, fetchedAt: number): LandingRow {
  const views = Math.round(finalViews * (1 - Math.exp(-(fetchedAt - row.ts) / (3 * dayMs))));
  return {
    ...row,
    fetched_at: fetchedAt,
    view_count: views,
    like_count: Math.round(views / 25),
    comment_count: Math.round(views / 600),
  };
}
