// A made-up watch list under real acts' names, fetched daily: back catalogues, Shorts, and comebacks with their teasers.
import { type Random, seededRandom } from '../../../runtime/random.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import type { Act } from '../artists/act.ts';
import { shippedArtists } from '../artists/dictionary.ts';
import type { LandingRow } from '../landing/landing.ts';

export interface WatchListOptions {
  acts: number;
  days: number;
  lastFetchAt: number;
  seed?: number;
}

/** Days count from the first fetch. */
interface Upload {
  title: string;
  /** Undefined for an upload by somebody else. */
  channel?: string;
  seconds: number;
  day: number;
  /** Its views in its first week, and how quickly they slow: its total grows as age to this power. */
  firstWeek: number;
  growth: number;
  /** The day on which an old video is discovered again. */
  viralOn?: number;
}

// prettier-ignore
const wellKnownActs = ['BLACKPINK', 'BTS', 'AESPA', 'NEWJEANS', 'STRAYKIDS', 'LESSERAFIM', 'ENHYPEN', 'BABYMONSTER', 'RIIZE', 'NMIXX'];
// prettier-ignore
export const songWords = ['Neon', 'Orbit', 'Velvet', 'Echo', 'Satellite', 'Mirage', '새벽', '파도', '별빛', '소나기', '불꽃', '첫눈'];
// prettier-ignore
export const topics = ['주말 캠핑 브이로그', '오늘의 게임 하이라이트', 'Live coding session', '집밥 레시피 모음', '월요일 경제 뉴스'];
export const idCharacters = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';

/** What follows each other in a comeback: the days from the MV, and the size against it. */
const comeback = [
  { format: 'Concept Film', offset: -6, size: 0.04, seconds: 70, growth: 0.12 },
  { format: 'MV Teaser', offset: -2, size: 0.1, seconds: 30, growth: 0.1 },
  { format: 'Official MV', offset: 0, size: 1, seconds: 200, growth: 0.4 },
  { format: 'Dance Practice', offset: 4, size: 0.15, seconds: 200, growth: 0.35 },
];
const catalogueSize = 4;

/** The same options give the same rows. */
export function generateWatchList({ acts, days, lastFetchAt, seed = 42 }: WatchListOptions): LandingRow[] {
  const random = seededRandom(seed);
  const firstFetchAt = lastFetchAt - (days - 1) * dayMs;
  const unrelated = topics.map((title) => ({ title, seconds: 600, day: -30, firstWeek: 200_000, growth: 0.3 }));
  const cast = castActs(acts, random, (act) => act.channels.length > 0);
  const uploads = [...cast.flatMap((act, rank) => uploadsOf(act, rank, days, random)), ...unrelated];
  return uploads.flatMap((upload) => sightingsOf(upload, firstFetchAt, days, random));
}

/** The well-known acts first, and then others at random. Only groups and soloists with two names are cast. */
export function castActs(count: number, random: Random, isEligible: (act: Act) => boolean): Act[] {
  const order = (act: Act): number =>
    wellKnownActs.includes(act.key) ? wellKnownActs.indexOf(act.key) - wellKnownActs.length : random();
  return shippedArtists()
    .acts.filter((act) => isEligible(act) && act.names.length > 1 && !act.memberOf)
    .map((act) => ({ act, at: order(act) }))
    .sort((a, b) => a.at - b.at)
    .slice(0, count)
    .map(({ act }) => act);
}

function uploadsOf({ names, channels: [channel] }: Act, rank: number, days: number, random: Random): Upload[] {
  const word = (): string => songWords[Math.floor(random() * songWords.length)]!;
  const newSong = (): string =>
    `${names[0]} (${names.slice(1).find((name) => /[가-힣]/.test(name)) ?? names[1]}) '${word()} ${word()}'`;
  const hit = (): number => (30e6 / (rank + 1) ** 1.1) * Math.exp(random() - 0.5);

  const uploads: Upload[] = Array.from({ length: catalogueSize }, (_, index) => ({
    title: `${newSong()} Official MV`,
    channel,
    seconds: 200,
    day: -60 - Math.floor(random() * 900),
    firstWeek: hit(),
    growth: 0.45,
    viralOn: index === 0 && rank % 4 === 3 ? days - 4 - (rank - 3) * 6 : undefined,
  }));
  // Counted back from the next one, so that a few acts are always between a teaser and its MV on the last day.
  const cycle = 45 + Math.floor(random() * 30);
  for (
    let release = days + (rank % 7 === 2 ? 0 : 7 + Math.floor(random() * (cycle - 7)));
    release > -20;
    release -= cycle
  ) {
    const [song, size] = [newSong(), hit()];
    for (const { format, offset, seconds, growth, size: share } of comeback) {
      const firstWeek = size * share * Math.exp(0.6 * (random() - 0.5));
      uploads.push({ title: `${song} ${format}`, channel, seconds, day: release + offset, firstWeek, growth });
    }
    uploads.push({ title: `${song} 4K 직캠`, seconds: 210, day: release + 3, firstWeek: size / 30, growth: 0.25 });
  }
  for (let day = Math.floor(random() * 20); day < days; day += 15 + Math.floor(random() * 20)) {
    uploads.push({ title: `${newSong()} #shorts`, channel, seconds: 25, day, firstWeek: hit() / 40, growth: 0.08 });
  }
  return uploads;
}

function sightingsOf(upload: Upload, firstFetchAt: number, days: number, random: Random): LandingRow[] {
  const id = Array.from({ length: 11 }, () => idCharacters[Math.floor(random() * idCharacters.length)]).join('');
  const fanChannel = Math.floor(random() * 50);
  // Six in the evening in Seoul, for a first fetch at noon UTC.
  const publishedAt = firstFetchAt + upload.day * dayMs - 3 * hourMs;
  const video = {
    post_id: `demo_${id}`,
    text: upload.title,
    lang: 'ko',
    ts: publishedAt,
    author_id: upload.channel ?? `UCdemo${String(fanChannel).padStart(18, '0')}`,
    video_id: id,
    source: 'demo',
    channel_title: upload.channel ? upload.title.split(' (')[0] : `데모 채널 ${fanChannel}`,
    duration_seconds: upload.seconds,
  };
  const curve = (age: number): number => (age + 0.3) ** upload.growth - 0.3 ** upload.growth;
  const viewsBy = (day: number): number => (upload.firstWeek * curve(Math.max(0, day - upload.day + 0.125))) / curve(7);

  const rows: LandingRow[] = [];
  const firstDay = Math.max(0, upload.day);
  let [views, mood] = [viewsBy(firstDay - 1), 0];
  for (let day = firstDay; day < days; day++) {
    // Interest drifts from day to day, and a rediscovery swells for five days and then fades.
    mood = 0.8 * mood + 0.3 * (random() - 0.5);
    const since = day - (upload.viralOn ?? Infinity);
    const viral = since < 0 ? 0 : (upload.firstWeek / 3) * Math.min((since + 1) / 5, Math.exp((4 - since) / 7));
    views += (viewsBy(day) - viewsBy(day - 1) + viral) * Math.exp(mood);
    rows.push({
      ...video,
      fetched_at: firstFetchAt + day * dayMs,
      view_count: Math.round(views),
      like_count: Math.round(views / 25),
      comment_count: Math.round(views / 600),
    });
  }
  return rows;
}
