// A release for the terminal, and as rows of a spreadsheet.
import type { Value } from '../../../engine/engine.ts';
import { type Cell, formatNumber, formatTable, paint, printable, right, wrap } from '../../../terminal/format.ts';
import type { Sheet } from '../../../terminal/sheet.ts';
import { markDays, markNames } from '../release/curve.ts';
import { followedHours, type Hourly, maxHourlyGapHours } from '../release/hourly.ts';
import type { Release, Row } from '../release/release.ts';
import { shownDays, type Words } from '../release/words.ts';

const titleLength = 32;

function opening(release: Release, words: Words, headline = words.headline(release)): string[] {
  const { title, video_id, name } = release;
  const about = [words.name(name), video_id, words.published(release)].filter(Boolean).join(', ');
  return [
    wrap(`${paint('bold', printable(title ?? video_id))}\n${printable(about)}`),
    wrap([headline, words.frozen(release)].filter(Boolean).join('\n')),
  ];
}

export function describeRelease(release: Release, top: number, words: Words): string {
  const { t } = words;
  const { kind, others, earlier } = release;
  return [
    ...opening(release, words),
    ...(release.is_waiting ? [wrap(words.caveat(release))] : figures(release, words)),
    ...peers(t.earlier(kind), release, earlier, words),
    ...peers(t.others(kind), release, others.slice(0, top), words, { withActs: true }),
    ...(release.is_waiting && earlier.length === 0 ? [] : [wrap(t.marksNote)]),
  ].join('\n\n');
}

function figures(release: Release, words: Words): string[] {
  const { t } = words;
  const { views, last_seen, timezone, marks, next_milestone: next } = release;
  const ages = markNames.map((mark) => [
    t.marks[mark],
    right(words.reading(marks[mark], formatNumber)),
    words.markNote(release, mark),
  ]);
  const latest = [t.columns.latest, views ?? right(t.hidden), `${words.clock(last_seen, timezone)} ${timezone}`];
  const week = shownDays(release)[6];
  const outlook = [
    week && t.forecastBy(t.count(week.total), words.range(week), week.day),
    next && t.nextMilestone(`${t.count(next.views)}${week ? `, ${words.milestoneDay(next)}` : ''}`),
    words.caveat(release),
  ];
  return [
    formatTable([t.columns.age, t.columns.views, ''], [...ages, latest]),
    wrap(outlook.filter(Boolean).join('\n')),
  ];
}

function peers(heading: string, release: Release, rows: Row[], words: Words, { withActs = false } = {}): string[] {
  if (rows.length === 0) return [];
  const { t } = words;
  const { act, title, published } = t.columns;
  const { comparison, timezone } = release;
  const isOwnColumn = comparison && !Object.values<number>(markDays).includes(comparison.age_days);
  const sameAge = isOwnColumn ? [t.at(words.age(comparison.age_days))] : [];
  const table = formatTable(
    [...(withActs ? [act] : []), title, published, ...sameAge, ...Object.values(t.marks)],
    rows.map((row) => [
      ...(withActs ? [words.name(row.name)] : []),
      printable(row.title ?? row.video_id, titleLength),
      row.published_at && words.clock(row.published_at, timezone).slice(0, 10),
      ...sameAge.map(() => right(words.reading(row.same_age))),
      ...markNames.map((mark) => right(words.reading(row.marks[mark]))),
    ]),
    { lesser: withActs ? [published, title] : [published] },
  );
  return [`${paint('bold', heading)}\n${table}`];
}

/** `unmatched` are the names of the --vs acts that have nothing to compare. */
export function describeHours(release: Release, hourly: Hourly, unmatched: string[], words: Words): string {
  const { t } = words;
  const { hours, compared, longest_gap_hours: gap } = hourly;
  if (release.is_waiting) return [...opening(release, words), wrap(words.caveat(release))].join('\n\n');
  const headers = compared.map(({ role, name }) => (role === 'rival' ? words.name(name) : t.lastRelease));
  const hasLikes = hours.some(({ likes }) => likes !== null);
  const count = (value: number | null, sign = ''): Cell => right(value === null ? '–' : sign + formatNumber(value));
  const { hour, views, gained, likes } = t.columns;
  const table = formatTable(
    [hour, t.timeIn(release.timezone), views, gained, ...(hasLikes ? [likes] : []), ...headers],
    hours.map((row) => [
      row.hour,
      row.time.slice(5, 16).replace('T', ' '),
      right(words.reading(row, formatNumber)),
      count(row.gain, '+'),
      ...(hasLikes ? [count(row.likes)] : []),
      ...row.compared.map((reading) => right(words.reading(reading))),
    ]),
    { lesser: [likes, gained] },
  );
  const expected = release.forecast?.marks['24h'];
  const firstDay = release.marks['24h'];
  const answer = [
    (release.comparison?.age_days ?? 0) * 24 <= followedHours && words.headline(release),
    firstDay.views !== null && t.firstDay(words.inSentence(firstDay)),
    expected && t.expectedFirstDay(words.expected(expected)),
    (expected || release.is_too_early) && words.caveat(release),
  ];
  const notes = [
    ...compared.map(({ title, video_id }, at) => printable(`${headers[at]}: ${title ?? video_id}`)),
    ...unmatched.map((name) => t.noRival(words.name(name))),
    gap !== null && gap > maxHourlyGapHours && t.sparseHours(words.age(gap / 24)),
    hours.length > 0 && t.hoursNote,
  ];
  const paragraph = (lines: unknown[]): string => wrap(lines.filter(Boolean).join('\n'));
  return [...opening(release, words, paragraph(answer)), hours.length > 0 ? table : t.noHours, paragraph(notes)]
    .filter(Boolean)
    .join('\n\n');
}

/** The video and those compared with it, a row each. */
export function releaseSheet(release: Release, words: Words): Sheet {
  const age = release.comparison?.age_days;
  const rowsOf = (role: string, rows: Row[]): Value[][] =>
    rows.map((row) => [
      role,
      row.video_id,
      row.title,
      row.artist,
      words.name(row.name),
      row.published_at,
      row.views,
      age === undefined ? null : Number(age.toFixed(3)),
      row.same_age?.views ?? null,
      ...markNames.map((mark) => row.marks[mark].views),
      Object.entries({ at_age: row.same_age, ...row.marks })
        .flatMap(([name, count]) => (count?.is_interpolated ? name : []))
        .join(' '),
    ]);
  const described = ['role', 'video_id', 'title', 'artist', 'name', 'published_at', 'views'];
  return {
    name: 'release',
    columns: [...described, 'age_days', 'views_at_age', ...markNames.map((mark) => `views_${mark}`), 'interpolated'],
    rows: [...rowsOf('this', [release]), ...rowsOf('earlier', release.earlier), ...rowsOf('other', release.others)],
    times: { published_at: 'timestamp' },
  };
}

/** A row for each hour. Its time is text, since a cell's date has no zone. */
export function hoursSheet({ hours, compared }: Hourly, words: Words): Sheet {
  const beside = compared.map(({ name, video_id }) => `${words.name(name)} (${video_id})`);
  return {
    name: 'hours',
    columns: ['hour', 'time', 'views', 'gain', 'likes', 'is_interpolated', ...beside],
    rows: hours.map(({ hour, time, views, gain, likes, is_interpolated, compared }) => [
      hour,
      time,
      views,
      gain,
      likes,
      is_interpolated,
      ...compared.map((reading) => reading?.views ?? null),
    ]),
  };
}
