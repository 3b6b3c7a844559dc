import { type Cell, formatNumber, formatTable, paint, printable, right, wrap } from '../../../terminal/format.ts';
import { compact, rangeWords } from '../forecast/words.ts';
import type { Mark, Release, Row } from '../release/release.ts';
import * as words from '../release/words.ts';

const titleLength = 32;

function markCell(mark: Pick<Mark, 'views' | 'is_interpolated'> | null, format = compact): Cell {
  return right(!mark || mark.views === null ? '–' : `${mark.is_interpolated ? '~' : ''}${format(mark.views)}`);
}

export function describeRelease(release: Release, top: number): string {
  const { title, video_id, name, published_at, views, last_seen, marks, forecast, next_milestone, kind } = release;
  const clock = (time: string): string => `${time.slice(0, 16).replace('T', ' ')} UTC`;
  const ages = words.markNames.map((mark) => {
    const expected = forecast?.marks[mark];
    const note = expected
      ? `expected ${compact(expected.views)} (${rangeWords(expected)})`
      : (marks[mark].missing ?? (marks[mark].is_interpolated ? 'interpolated' : ''));
    return [words.markLabels[mark], markCell(marks[mark], formatNumber), note];
  });
  const week = forecast?.days[6];
  const outlook = [
    week && `Forecast: ${compact(week.total)} views (${rangeWords(week)}) by the end of ${week.day}.`,
    next_milestone &&
      `Next milestone: ${next_milestone.label}${forecast ? `, ${words.milestoneWords(next_milestone)}` : ''}.`,
    words.forecastCaveat(release),
  ];
  return [
    wrap(
      `${paint('bold', printable(title ?? video_id))}\n${printable(`${name}, ${video_id}`)}${published_at ? `, published ${clock(published_at)}` : ''}`,
    ),
    wrap(words.comparisonWords(release)),
    formatTable(['Age', 'Views', ''], [...ages, ['Latest', views ?? right('hidden'), clock(last_seen)]]),
    wrap(outlook.filter(Boolean).join('\n')),
    ...peers(`The act's earlier ${words.kindWords(kind)}`, release, release.earlier, false),
    ...peers(`Other acts' latest ${words.kindWords(kind)}`, release, release.others.slice(0, top), true),
    wrap('~ is interpolated between two counts at most 8 days apart. – is not known.'),
  ].join('\n\n');
}

function peers(heading: string, { comparison }: Release, rows: Row[], withActs: boolean): string[] {
  if (rows.length === 0) return [];
  const isOwnColumn = comparison && !Object.values<number>(words.markDays).includes(comparison.age_days);
  const sameAge = isOwnColumn ? [`At ${words.ageWords(comparison.age_days)}`] : [];
  const table = formatTable(
    [...(withActs ? ['Artist'] : []), 'Title', 'Published', ...sameAge, ...Object.values(words.markLabels)],
    rows.map((row) => [
      ...(withActs ? [row.name] : []),
      printable(row.title ?? row.video_id, titleLength),
      row.published_at?.slice(0, 10),
      ...sameAge.map(() => markCell(row.same_age)),
      ...words.markNames.map((mark) => markCell(row.marks[mark])),
    ]),
    { lesser: withActs ? ['Published', 'Title'] : ['Published'] },
  );
  return [`${paint('bold', heading)}\n${table}`];
}
