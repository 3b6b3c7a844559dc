import * as Plot from '@observablehq/plot';
import { chart, dayAxis, seriesColour, tip } from '../../../../web/browser/chart.ts';
import { type Child, h } from '../../../../web/browser/dom.ts';
import { compact, whole } from '../../../../web/browser/format.ts';
import { language } from '../../../../web/browser/language.ts';
import { chartTable, type Column, minor, numberColumn, table } from '../../../../web/browser/table.ts';
import { figures, legend, link, notice, panel } from '../../../../web/browser/widgets.ts';
import type { CurvePoint, VideoRelease } from '../../api/releases.ts';
import { markDays, markNames } from '../../release/curve.ts';
import type { Hour } from '../../release/hourly.ts';
import type { Row } from '../../release/release.ts';
import { shownDays, wordsIn } from '../../release/words.ts';
import { artistColumn, artistLink } from './artist-cells.ts';

const words = wordsIn(language);
const { t } = words;
const peerColour = 'var(--tier-4)';
const viewsAxis: Plot.ScaleOptions = { label: null, tickFormat: compact, grid: true, ticks: 5, nice: true };

export const titleColumn: Column<Pick<Row, 'video_id' | 'title'>> = {
  key: 'title',
  label: t.columns.title,
  kind: 'prose',
  show: ({ video_id: id, title }) => link(`/video?${new URLSearchParams({ id })}`, title ?? id),
};

export const publishedColumn = (zone: string): Column<Row> =>
  minor({
    key: 'published_at',
    label: t.columns.published,
    show: (row) => (row.published_at ? words.clock(row.published_at, zone).slice(0, 10) : '–'),
  });

export const markColumns = markNames.map((mark): Column<Row> => ({
  key: `views_${mark}`,
  label: t.marks[mark],
  kind: 'number',
  isMinor: true,
  value: (row) => row.marks[mark].views,
  show: (row) => words.reading(row.marks[mark]),
}));

export function releasePanels(release: VideoRelease): Child {
  if (release.is_waiting) return summaryPanel(release);
  return [
    summaryPanel(release),
    [words.frozen(release), release.forecast_problem].map((text) => text && notice(text)),
    hoursPanel(release),
    countsPanel(release),
    release.comparison && [
      peersPanel(release, 'earlier', t.earlier(release.kind)),
      peersPanel(release, 'others', t.others(release.kind)),
    ],
  ];
}

function summaryPanel(release: VideoRelease): HTMLElement {
  const { video_id: id, title, artist, marks, last_seen, timezone, next_milestone: next } = release;
  const published = words.published(release);
  const note = [
    artist === 'OTHER' ? release.channel : artistLink(artist),
    published && ` · ${published}`,
    !release.is_generated &&
      /^[\w-]{11}$/.test(id) && [
        ' · ',
        h('a', { href: `https://www.youtube.com/watch?v=${id}`, target: '_blank', rel: 'noreferrer' }, 'YouTube'),
      ],
  ];
  const ages = markNames.map((name): [string, Child, Child] => [
    t.marks[name],
    words.reading(marks[name]),
    words.markNote(release, name),
  ]);
  return panel(
    { id: 'summary', title: title ?? id, note },
    h('p', {}, words.headline(release)),
    release.is_waiting
      ? h('p', {}, words.caveat(release))
      : figures([
          [t.columns.views, compact(release.views), t.page.on(words.clock(last_seen, timezone))],
          ...ages,
          [
            t.columns.milestone,
            compact(next?.views),
            next && shownDays(release).length > 0 && words.milestoneDay(next),
          ],
        ]),
  );
}

function hoursPanel({ hourly, timezone }: VideoRelease): Child {
  if (!hourly) return null;
  const { hours, compared } = hourly;
  const start = { hour: 0, views: 0 };
  const last = compared[0] ? [start, ...hours.map((row) => ({ ...row, views: row.compared[0]?.views ?? null }))] : [];
  const point = { x: 'hour', y: 'views' };
  const columns: Column<Hour>[] = [
    numberColumn('hour', t.columns.hour),
    minor({ key: 'time', label: t.timeIn(timezone), show: (row) => row.time.slice(5, 16).replace('T', ' ') }),
    { key: 'views', label: t.columns.views, kind: 'number', show: (row) => words.reading(row, whole) },
    numberColumn('gain', t.columns.gained),
    ...(hours.some(({ likes }) => likes !== null) ? [minor(numberColumn<Hour>('likes', t.columns.likes))] : []),
    ...compared.map((_, at): Column<Hour> => ({
      key: 'last_release',
      label: t.lastRelease,
      kind: 'number',
      value: (row) => row.compared[at]?.views ?? null,
      show: (row) => words.reading(row.compared[at] ?? null),
    })),
  ];
  return panel(
    { id: 'hours', title: t.hourly, note: t.hoursNote },
    compared[0] &&
      legend([
        [seriesColour(0), t.page.thisVideo],
        [peerColour, compared[0].title ?? t.lastRelease],
      ]),
    chart(t.page.hoursSince, () => ({
      x: { label: t.page.hoursSince, ticks: 6 },
      y: viewsAxis,
      marks: [
        Plot.lineY(last, { ...point, stroke: peerColour }),
        Plot.lineY([start, ...hours], { ...point, stroke: seriesColour(0), strokeWidth: 2.5 }),
        tip(hours, { ...point, title: (row) => t.viewsAfter(t.hours(row.hour), whole(row.views)) }, Plot.pointerX),
      ],
    })),
    chartTable<Hour>({ id: 'hours', columns, rows: hours }),
  );
}

function countsPanel(release: VideoRelease): Child {
  const seen = release.counts.filter(({ views }) => views !== null);
  if (seen.length === 0) return null;
  const { at, views } = seen.at(-1)!;
  const ahead = [{ at, total: views, low: views, high: views }, ...release.ahead];
  const x = (row: { at: number }): Date => new Date(row.at);
  const span = [seen[0]!.at, ahead.at(-1)!.at].map((time) => new Date(time).toISOString());
  const colour = seriesColour(0);
  const clock = (time: number): string => words.clock(time, release.timezone);
  type Count = (typeof seen)[number];
  return panel(
    { id: 'counts', title: ahead.length > 1 ? t.page.viewsAndForecast : t.columns.views, note: words.caveat(release) },
    chart(t.page.countsChart, (width) => ({
      x: dayAxis(span, width),
      y: { ...viewsAxis, zero: true },
      marks: [
        Plot.areaY(ahead, { x, y1: 'low', y2: 'high', fill: colour, fillOpacity: 0.15 }),
        Plot.lineY(ahead, { x, y: 'total', stroke: colour, strokeDasharray: '4 4' }),
        Plot.lineY(release.counts, { x, y: 'views', stroke: colour, strokeWidth: 2 }),
        Plot.dot(seen, { x, y: 'views', fill: colour, r: 2 }),
        tip(seen, { x, y: 'views', title: (row) => `${clock(row.at)}\n${whole(row.views)}` }, Plot.pointerX),
      ],
    })),
    chartTable<Count>({
      id: 'counts',
      columns: [
        { key: 'at', label: t.timeIn(release.timezone), value: (row) => clock(row.at) },
        numberColumn('views', t.columns.views),
      ],
      rows: seen,
    }),
  );
}

function peersPanel(release: VideoRelease, id: 'earlier' | 'others', title: string): Child {
  const rows = release[id];
  if (rows.length === 0) return null;
  const curveOf = ({ video_id, title }: Row): (CurvePoint & { video_id: string; title: string })[] =>
    (release.curves[video_id] ?? []).map((point) => ({ ...point, video_id, title: title ?? video_id }));
  const [own, peers] = [curveOf(release), rows.flatMap(curveOf)];
  const point = { x: 'age_days', y: 'views' };
  const age = release.comparison!.age_days;
  const sameAge: Column<Row> = {
    key: 'same_age',
    label: t.at(words.age(age)),
    kind: 'number',
    value: (row) => row.same_age?.views ?? null,
    show: (row) => words.reading(row.same_age),
  };
  const columns: Column<Row>[] = [
    ...(id === 'others' ? [artistColumn, minor(titleColumn)] : [titleColumn]),
    publishedColumn(release.timezone),
    sameAge,
    ...markColumns.filter((_, index) => markDays[markNames[index]!] !== age),
  ];
  return panel(
    { id, title, note: t.marksNote },
    legend([
      [seriesColour(0), t.page.thisVideo],
      [peerColour, id === 'others' ? t.page.mostViewed : t.page.earlierOnes],
    ]),
    chart(t.page.daysSince, () => ({
      x: { label: t.page.daysSince, ticks: 6 },
      y: viewsAxis,
      marks: [
        Plot.lineY(peers, { ...point, z: 'video_id', stroke: peerColour }),
        Plot.lineY(own, { ...point, stroke: seriesColour(0), strokeWidth: 2.5 }),
        tip(
          [...own, ...peers].filter(({ views }) => views),
          { ...point, title: (row) => `${row.title}\n${t.viewsAfter(words.age(row.age_days), whole(row.views))}` },
        ),
      ],
    })),
    table({ id, columns, rows, shown: 5 }),
  );
}
