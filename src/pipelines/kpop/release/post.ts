// Short updates on releases: one to paste, the digest's lines, and what an hourly run prints.
import { type Context, inScope } from '../../../engine/context.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { formatNumber, formatTable, paint, printable, right } from '../../../terminal/format.ts';
import { loadNames } from '../artists/display.ts';
import { premieresDue, uploadsSince } from './board.ts';
import { type Catalog, openCatalog } from './catalog.ts';
import { likesAt, type Point, viewsAt } from './curve.ts';
import { type Expected, forecastFirstDay } from './first-day.ts';
import { followedHours } from './hourly.ts';
import { earlierThan, type Release, type Row, rowOf, standingAt } from './release.ts';
import { type Words, wordsIn } from './words.ts';

/** An hourly run that is late, or has missed a turn, still has a count this close. */
const nearEnough = 1.5 * hourMs;
const maxListed = 15;
const titleLength = 40;

/** Null unless a count was read about an hour before the last. */
function lastHourOf(points: Point[]): number | null {
  const last = points.at(-1);
  if (!last || last.age - (points.at(-2)?.age ?? 0) > nearEnough || last.age < hourMs) return null;
  const gain = last.views - (viewsAt(points, last.age - hourMs)?.views ?? Infinity);
  return gain >= 0 ? gain : null;
}

/** Where the release stands at its latest count, in plain text. */
export function postOf(release: Release, points: Point[], words: Words): string {
  const { t } = words;
  const { video_id, title, views, likes, published_at, last_seen, timezone, marks, comparison } = release;
  const link = !release.is_generated && /^[\w-]{11}$/.test(video_id) && `https://youtu.be/${video_id}`;
  const heading = printable(title ?? `${words.name(release.name)} ${video_id}`);
  if (release.is_waiting) return [heading, words.headline(release), link].filter(Boolean).join('\n');

  const age = published_at && words.age((Date.parse(last_seen) - Date.parse(published_at)) / dayMs);
  const count = views === null ? t.hidden : formatNumber(views);
  const isYoung = points.at(-1)?.views === views;
  const lastHour = isYoung ? lastHourOf(points) : null;
  const now = [
    age && views !== null ? t.viewsAfter(age, count) : `${t.columns.views}: ${count}`,
    lastHour !== null && t.lastHour(t.count(lastHour)),
    likes !== null && t.likes(t.count(likes)),
  ];
  const expected = release.forecast?.marks['24h'];
  const next = release.next_milestone;
  return [
    heading,
    now.filter(Boolean).join(' · '),
    marks['24h'].views !== null && t.firstDay(words.inSentence(marks['24h'])),
    expected && t.expectedFirstDay(words.expected(expected)),
    comparison?.times_usual && `${t.ofUsualAt(words.times(comparison.times_usual), words.age(comparison.age_days))}.`,
    next && t.toGo(t.count(next.views), t.count(next.views - views!)),
    words.frozen(release),
    t.readAt(`${words.clock(last_seen, timezone)} ${timezone}`),
    link,
  ]
    .filter(Boolean)
    .join('\n');
}

function withCatalog<Result>(outer: Context, work: (catalog: Catalog) => Promise<Result>): Promise<Result> {
  return inScope(outer, async (context) => work(await openCatalog(context, await loadNames(context))));
}

/** One line for each video, without its title, on how it stood at an age. A video not read near that age has none. */
export async function releasePosts(context: Context, ids: string[], atHours: number): Promise<Map<string, string>> {
  const posts = new Map<string, string>();
  if (ids.length === 0) return posts;
  const words = wordsIn(context.language);
  const { t } = words;
  const age = atHours * hourMs;
  await withCatalog(context, async (catalog) => {
    for (const video of await catalog.find('video_id IN ($ids) AND NOT is_waiting', { ids })) {
      const earlier = earlierThan(video, await catalog.releases(video.kind, video.is_official));
      const months = await catalog.firstMonths([video, ...earlier]);
      const points = months.get(video.video_id) ?? [];
      const standing = standingAt(age, video, earlier, months);
      if (!standing || !points.some((point) => Math.abs(point.age - age) <= nearEnough)) continue;
      const [likes, expected] = [likesAt(points, age), forecastFirstDay(points, age)];
      const parts = [
        t.viewsAfter(t.hours(atHours), words.inSentence(viewsAt(points, age))),
        likes !== null && t.likes(t.count(likes)),
        standing.times_usual && t.ofUsual(words.times(standing.times_usual)),
      ];
      const line = `${parts.filter(Boolean).join(', ')}.`;
      posts.set(video.video_id, expected ? `${line} ${t.expectedFirstDay(words.expected(expected))}` : line);
    }
  });
  return posts;
}

export interface ReleasesNow {
  json: { releases: (Row & { last_hour: number | null; expected_24h: Expected | null })[]; premieres: Row[] };
  text: string;
}

/** The official uploads in their first three days, the most viewed first, and the premieres that are due. */
export function releasesNow(context: Context): Promise<ReleasesNow> {
  const words = wordsIn(context.language);
  const { t } = words;
  const { act, title, age, views, due } = t.columns;
  return withCatalog(context, async (catalog) => {
    // No comparison is made here: the earlier releases' counts lie all over the lake, and this runs every hour.
    const young = await uploadsSince(catalog, followedHours * hourMs);
    const months = await catalog.firstMonths(young);
    const releases = young
      .sort((a, b) => b.views! - a.views!)
      .map((video) => {
        const points = months.get(video.video_id) ?? [];
        const expected_24h = forecastFirstDay(points, points.at(-1)?.age ?? 0);
        return { ...rowOf(catalog, video, points), last_hour: lastHourOf(points), expected_24h };
      });
    const premieres = await premieresDue(catalog);
    const { zone } = catalog.calendar;
    const named = (row: Row): string[] => [words.name(row.name), printable(row.title ?? row.video_id, titleLength)];
    const releaseRows = releases
      .slice(0, maxListed)
      .map((row) => [
        ...named(row),
        right(words.age((Date.parse(row.last_seen) - Date.parse(row.published_at!)) / dayMs)),
        row.views,
        right(row.last_hour === null ? '–' : `+${formatNumber(row.last_hour)}`),
        right(row.expected_24h ? t.expected(t.count(row.expected_24h.views)) : words.reading(row.marks['24h'])),
      ]);
    const premiereRows = premieres.slice(0, maxListed).map((row) => [words.due(row, zone), ...named(row)]);
    const parts = [
      releases.length > 0 &&
        `${paint('bold', t.newReleases)}\n${formatTable([act, title, age, views, t.columns.lastHour, t.marks['24h']], releaseRows)}`,
      premieres.length > 0 &&
        `${paint('bold', t.premieres)}\n${formatTable([`${due} (${zone})`, act, title], premiereRows)}`,
    ];
    return { json: { releases, premieres }, text: parts.filter(Boolean).join('\n\n') || t.nothingNew };
  });
}
