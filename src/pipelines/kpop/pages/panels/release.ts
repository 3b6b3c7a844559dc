import * as Plot from '@observablehq/plot';
import { chart, dayAxis, seriesColour, tip } from '../../../../web/browser/chart.ts';
import { type Child, h } from '../../../../web/browser/dom.ts';
import { clock, compact, whole } from '../../../../web/browser/format.ts';
import { chartTable, type Column, minor, numberColumn, table } from '../../../../web/browser/table.ts';
import { figures, legend, link, notice, panel } from '../../../../web/browser/widgets.ts';
import type { CurvePoint, VideoRelease } from '../../api/releases.ts';
import { rangeWords } from '../../forecast/words.ts';
import type { Mark, Row } from '../../release/release.ts';
import { artistColumn, artistLink } from './artist-cells.ts';
import * as words from '../../release/words.ts';

export const marksNote = '~ is interpolated between two counts at most 8 days apart.';
const peerColour = 'var(--tier-4)';
const viewsAxis: Plot.ScaleOptions = { label: null, tickFormat: compact, grid: true, ticks: 5, nice: true };

export const titleColumn: Column<Pick<Row, 'video_id' | 'title'>> = {
  key: 'title',
  label: 'Title',
  kind: 'prose',
  show: ({ video_id: id, title }) => link(`/video?${new URLSearchParams({ id })}`, title ?? id),
};

export const publishedColumn: Column<Row> = minor({
  key: 'published_at',
  label: 'Published',
  show: (row) => row.published_at?.slice(0, 10) ?? '–',
});

const markText = (mark: Pick<Mark, 'views' | 'is_interpolated'> | null): string =>
  `${mark?.is_interpolated ? '~' : ''}${compact(mark?.views)}`;

export const markColumns = words.markNames.map((mark): Column<Row> => ({
  key: `views_${mark}`,
  label: words.markLabels[mark],
  kind: 'number',
  isMinor: true,
  value: (row) => row.marks[mark].views,
  show: (row) => markText(row.marks[mark]),
}));

export function releasePanels(release: VideoRelease): Child {
  const kinds = words.kindWords(release.kind);
  return [
    summaryPanel(release),
    release.forecast_problem && notice(release.forecast_problem),
    countsPanel(release),
    release.comparison && [
      peersPanel(release, 'earlier', `Beside the act’s earlier ${kinds}`),
      peersPanel(release, 'others', `Beside other acts’ latest ${kinds}`),
    ],
  ];
}

function summaryPanel(release: VideoRelease): HTMLElement {
  const { video_id: id, title, artist, published_at, marks, forecast, next_milestone: next } = release;
  const note = [
    artist === 'OTHER' ? release.channel : artistLink(artist),
    published_at && ` · published ${clock(published_at)} UTC`,
    !release.is_generated &&
      /^[\w-]{11}$/.test(id) && [
        ' · ',
        h('a', { href: `https://www.youtube.com/watch?v=${id}`, target: '_blank', rel: 'noreferrer' }, 'YouTube'),
      ],
  ];
  const ages = words.markNames.map((name): [string, Child, Child] => {
    const expected = forecast?.marks[name];
    const mark = marks[name];
    const why = expected
      ? `expected ${compact(expected.views)} (${rangeWords(expected)})`
      : (mark.missing ?? (mark.is_interpolated && 'interpolated'));
    return [words.markLabels[name], markText(mark), why];
  });
  return panel(
    { id: 'summary', title: title ?? id, note },
    h('p', {}, words.comparisonWords(release)),
    figures([
      ['Views', compact(release.views), `on ${release.last_seen.slice(0, 10)}`],
      ...ages,
      ['Next milestone', next?.label ?? '–', next && words.milestoneWords(next, forecast !== null)],
    ]),
  );
}

function countsPanel(release: VideoRelease): Child {
  const seen = release.counts.filter(({ views }) => views !== null);
  if (seen.length === 0) return null;
  const { at, views } = seen.at(-1)!;
  const days = (release.forecast?.days ?? []).slice(0, 14);
  const ahead = [
    { at, total: views, low: views, high: views },
    ...days.map((day) => ({ ...day, at: Date.parse(`${day.day}T24:00Z`) })),
  ];
  const x = (row: { at: number }): Date => new Date(row.at);
  const span = [seen[0]!.at, ahead.at(-1)!.at].map((time) => new Date(time).toISOString());
  const colour = seriesColour(0);
  type Count = (typeof seen)[number];
  return panel(
    { id: 'counts', title: days.length > 0 ? 'Views and forecast' : 'Views', note: words.forecastCaveat(release) },
    chart('The video’s view counts, and a dashed forecast with its range', (width) => ({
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
      columns: [{ key: 'at', label: 'Read at (UTC)', value: (row) => clock(row.at) }, numberColumn('views', 'Views')],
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
    label: `At ${words.ageWords(age)}`,
    kind: 'number',
    value: (row) => row.same_age?.views ?? null,
    show: (row) => markText(row.same_age),
  };
  const columns: Column<Row>[] = [
    ...(id === 'others' ? [artistColumn, minor(titleColumn)] : [titleColumn]),
    publishedColumn,
    sameAge,
    ...markColumns.filter((_, index) => words.markDays[words.markNames[index]!] !== age),
  ];
  return panel(
    { id, title, note: marksNote },
    legend([
      [seriesColour(0), 'This video'],
      [peerColour, id === 'others' ? 'The most viewed at that age' : 'Earlier ones'],
    ]),
    chart('Views against days since publication', () => ({
      x: { label: 'Days since publication', ticks: 6 },
      y: viewsAxis,
      marks: [
        Plot.lineY(peers, { ...point, z: 'video_id', stroke: peerColour }),
        Plot.lineY(own, { ...point, stroke: seriesColour(0), strokeWidth: 2.5 }),
        tip(
          [...own, ...peers].filter(({ views }) => views),
          { ...point, title: (row) => `${row.title}\n${whole(row.views)} at ${words.ageWords(row.age_days)}` },
        ),
      ],
    })),
    table({ id, columns, rows, shown: 5 }),
  );
}
