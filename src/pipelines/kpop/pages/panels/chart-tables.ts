import { type Child, h } from '../../../../web/browser/dom.ts';
import { whole } from '../../../../web/browser/format.ts';
import { language } from '../../../../web/browser/language.ts';
import { type Column, minor, numberColumn, table } from '../../../../web/browser/table.ts';
import { link } from '../../../../web/browser/widgets.ts';
import {
  type ActRow,
  type Chart,
  changeWords,
  compactWords,
  isPartial,
  likeRateWords,
  moveOf,
  multipleWords,
  newShareWords,
  type Standing,
  type SurgeRow,
  type VideoRow,
} from '../../chart/standings.ts';
import { chartMessages } from '../../messages/chart.ts';
import { artistColumn } from './artist-cells.ts';

const t = chartMessages[language];
const headers = t.columns;
const shownRows = 25;
const compact = (count: number | null): string => compactWords(count, language);
const inCsv = <Row>(key: keyof Row & string): Column<Row> => ({ key, label: key, csvOnly: true });

type Video = Pick<VideoRow, 'video_id' | 'title' | 'likely_advertised'>;

function videoLink({ video_id, title, likely_advertised }: Video): Child {
  const address = `/video?${new URLSearchParams({ id: video_id })}`;
  return [
    h('span.clipped', { title }, link(address, title ?? video_id)),
    likely_advertised && [' ', h('span.tag', {}, t.advertised)],
  ];
}

const videoColumns: Column<Video>[] = [
  { key: 'title', label: headers.video, kind: 'prose', show: videoLink },
  inCsv('video_id'),
];
const likesColumn = minor(
  numberColumn<Pick<Standing, 'likes_per_view'>>('likes_per_view', headers.likes, likeRateWords),
);
const totalColumn = minor(numberColumn<Pick<Standing, 'total_views'>>('total_views', headers.total, compact));

function placeColumn(chart: Chart): Column<Standing> {
  const show = (row: Standing): Child => {
    const move = moveOf(chart, row);
    const direction = move.startsWith('▲') ? '.rising' : move.startsWith('▼') ? '.falling' : '';
    return [h('strong.place', {}, row.rank ?? '–'), h(`small.move.mark${direction}`, {}, move)];
  };
  return { key: 'rank', label: headers.rank, show };
}

function gainColumns(chart: Chart): Column<Standing>[] {
  const show = (row: Standing): Child =>
    row.views === null ? h('span.quiet', {}, t.notMeasured) : h('strong', {}, whole(row.views), isPartial(row) && '*');
  return [
    { key: 'views', label: headers.views, kind: 'number', show },
    minor(numberColumn<Standing>('change', headers.change, (change) => changeWords(chart, change, language))),
    ...(['previous_rank', 'previous_views', 'coverage'] as const).map(inCsv<Standing>),
  ];
}

export function actsTable(chart: Chart<ActRow>): HTMLElement {
  const { rows } = chart;
  const split: Column<ActRow>[] = [
    { key: 'new_views', label: headers.fromNew, kind: 'number', show: newShareWords },
    numberColumn('catalogue_change', headers.catalogue, (change) => changeWords(chart, change, language)),
  ];
  const topVideo: Column<ActRow> = {
    key: 'top_video',
    label: headers.topVideo,
    kind: 'prose',
    value: ({ top_video }) => top_video?.title ?? null,
    show: ({ top_video }) => (top_video ? videoLink(top_video) : ''),
  };
  const columns: Column<ActRow>[] = [
    placeColumn(chart),
    artistColumn,
    ...gainColumns(chart),
    ...(rows.some(({ new_views }) => new_views) ? split.map(minor) : []),
    totalColumn,
    likesColumn,
    ...(rows.some(({ subscribers }) => subscribers)
      ? [minor(numberColumn<ActRow>('subscribers', headers.subscribers, compact))]
      : []),
    minor(topVideo),
  ];
  return table({ id: 'chart', columns, rows, shown: shownRows });
}

export function videosTable(chart: Chart<VideoRow>): HTMLElement {
  const { rows } = chart;
  const countries: Column<VideoRow> = {
    key: 'countries',
    label: headers.countries,
    show: (row) =>
      row.countries ? h('span', { title: row.first_in.join(' ') }, t.countries(row.countries, row.first_in)) : '',
  };
  const columns: Column<VideoRow>[] = [
    placeColumn(chart),
    ...videoColumns,
    minor(artistColumn),
    ...gainColumns(chart),
    totalColumn,
    likesColumn,
    ...(rows.some((row) => row.countries) ? [minor(countries)] : []),
    inCsv('likely_advertised'),
  ];
  return table({ id: 'chart', columns, rows, shown: shownRows });
}

export function surgesTable(rows: SurgeRow[], shown = shownRows): HTMLElement {
  const columns: Column<SurgeRow>[] = [
    ...videoColumns,
    minor(artistColumn),
    minor({ key: 'started', label: headers.started }),
    numberColumn('daily_views', headers.daily),
    minor(numberColumn('usual_views', headers.usual)),
    numberColumn('multiple', headers.multiple, (multiple) => multipleWords(multiple, language)),
    likesColumn,
    totalColumn,
    inCsv('likely_advertised'),
  ];
  return table({ id: 'surges', columns, rows, shown });
}
