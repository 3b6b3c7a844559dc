// The chart in a terminal, as `chart` and `run` print it.
import { eastAsianWidth } from 'get-east-asian-width';
import type { Language } from '../../../runtime/language.ts';
import { type Cell, printable, formatNumber, formatTable, paint, right, wrap } from '../../../terminal/format.ts';
import type { ChartFilter } from '../chart/filter.ts';
import {
  type ActRow,
  type Chart,
  changeWords,
  chartTitle,
  compactWords,
  emptyWords,
  filterWords,
  isPartial,
  likeRateWords,
  marksExplained,
  moveOf,
  multipleWords,
  newShareWords,
  noSurgeWords,
  type Standing,
  type SurgeRow,
  type Surges,
  type VideoRow,
} from '../chart/standings.ts';
import { chartMessages } from '../messages/chart.ts';

export interface Layout {
  language: Language;
  top: number;
  filter?: ChartFilter;
}

interface Column<Row> {
  header: string;
  cell(row: Row): string;
  isText?: boolean;
  /** A narrow terminal drops the lowest first, and none that lacks it. */
  worth?: number;
}

const titleWidth = 40;
const maxNamed = 8;

export function describeActs(chart: Chart<ActRow>, layout: Layout): string {
  const { language } = layout;
  const { columns: headers, notes } = chartMessages[language];
  const shown = chart.rows.filter(({ rank }) => rank).slice(0, layout.top);
  const hasNew = shown.some(({ new_views }) => new_views);
  const { place, gain, size } = sharedColumns(chart, shown, language);
  const split: Column<ActRow>[] = [
    { header: headers.fromNew, cell: newShareWords, worth: 6 },
    { header: headers.catalogue, cell: (row) => changeWords(chart, row.catalogue_change, language), worth: 5 },
  ];
  const table = tableOf<ActRow>(shown, [
    ...place,
    { header: headers.act, cell: ({ name }) => cutToWidth(name, 30), isText: true },
    ...gain,
    ...(hasNew ? split : []),
    ...size,
    { header: headers.subscribers, cell: (row) => compactWords(row.subscribers, language), worth: 1 },
    {
      header: headers.topVideo,
      cell: (row) => (row.top_video ? titleOf(row.top_video, language) : ''),
      isText: true,
      worth: 4,
    },
  ]);
  const unmeasured = chart.rows.filter(({ rank }) => !rank).map(({ name }) => name);
  return compose(chart, layout, shown, table, [
    table.includes(headers.fromNew) && notes.split(chart.new_since),
    table.includes(headers.subscribers) && notes.subscribers,
    unmeasured.length > 0 &&
      chartMessages[language].unmeasured(unmeasured.length - maxNamed, unmeasured.slice(0, maxNamed).join(', ')),
  ]);
}

/** An unmeasured video is listed after the ranked ones, since its place on a trending list is still news. */
export function describeVideos(chart: Chart<VideoRow>, layout: Layout): string {
  const { language } = layout;
  const t = chartMessages[language];
  const shown = chart.rows.filter(({ rank, countries }) => chart.ranked > 0 || rank || countries).slice(0, layout.top);
  const { place, gain, size } = sharedColumns(chart, shown, language);
  const table = tableOf<VideoRow>(shown, [
    ...place,
    { header: t.columns.video, cell: (row) => titleOf(row, language), isText: true },
    { header: t.columns.act, cell: ({ name }) => cutToWidth(name, 24), isText: true, worth: 4 },
    ...gain,
    ...size,
    {
      header: t.columns.countries,
      cell: (row) => (row.countries ? t.countries(row.countries, row.first_in) : ''),
      isText: true,
      worth: 5,
    },
    { header: 'ID', cell: ({ video_id }) => video_id, isText: true, worth: 1 },
  ]);
  return compose(chart, layout, shown, table, []);
}

export function describeSurges(surges: Surges, { language, top, filter = {} }: Layout): string {
  const t = chartMessages[language];
  const shown = surges.rows.slice(0, top);
  const table = tableOf<SurgeRow>(shown, [
    { header: t.columns.video, cell: (row) => titleOf(row, language), isText: true },
    { header: t.columns.act, cell: ({ name }) => cutToWidth(name, 24), isText: true, worth: 3 },
    { header: t.columns.started, cell: ({ started }) => started, isText: true },
    { header: t.columns.daily, cell: ({ daily_views }) => formatNumber(daily_views) },
    { header: t.columns.usual, cell: ({ usual_views }) => formatNumber(usual_views), worth: 4 },
    { header: t.columns.multiple, cell: ({ multiple }) => multipleWords(multiple, language) },
    { header: t.columns.likes, cell: ({ likes_per_view }) => likeRateWords(likes_per_view), worth: 2 },
    { header: 'ID', cell: ({ video_id }) => video_id, isText: true, worth: 1 },
  ]);
  const notes = [
    shown.length === 0 ? noSurgeWords(surges, language) : t.surges.rule,
    shown.some(({ likely_advertised }) => likely_advertised) && t.notes.advertised,
    ...surges.notices,
    surges.rows.length > top && t.more(surges.rows.length - top),
  ];
  return lines(headingOf(surges, filter, language), table, notes);
}

function sharedColumns(
  chart: Chart,
  shown: Standing[],
  language: Language,
): Record<'place' | 'gain' | 'size', Column<Standing>[]> {
  const { columns: headers, notMeasured } = chartMessages[language];
  // A figure without a mark gets a blank as wide, which keeps the digits in line.
  const blank = shown.some(isPartial) ? '\u00a0' : '';
  const viewsOf = (row: Standing): string =>
    row.views === null ? notMeasured : formatNumber(row.views) + (isPartial(row) ? '*' : blank);
  return {
    place: [
      { header: headers.rank, cell: ({ rank }) => String(rank ?? '') },
      { header: headers.move, cell: (row) => moveOf(chart, row), isText: true },
    ],
    gain: [
      { header: headers.views, cell: viewsOf },
      { header: headers.change, cell: ({ change }) => changeWords(chart, change, language) },
    ],
    size: [
      { header: headers.total, cell: ({ total_views }) => compactWords(total_views, language), worth: 3 },
      { header: headers.likes, cell: ({ likes_per_view }) => likeRateWords(likes_per_view), worth: 2 },
    ],
  };
}

function titleOf(video: Pick<VideoRow, 'video_id' | 'title' | 'likely_advertised'>, language: Language): string {
  const mark = video.likely_advertised ? ` (${chartMessages[language].advertised})` : '';
  return cutToWidth(video.title ?? video.video_id, titleWidth - (mark ? 12 : 0)) + mark;
}

/** Hangul and kana take two cells each. */
function cutToWidth(text: string, width: number): string {
  const characters = [...printable(text)];
  let used = 0;
  const fitting = characters.filter((character) => (used += eastAsianWidth(character.codePointAt(0)!)) < width);
  return used <= width ? characters.join('') : `${fitting.join('')}…`;
}

const colours = { '▲': 'green', '▼': 'red', N: 'cyan' } as const;

/** A column that is blank in every row is left out. */
function tableOf<Row>(rows: Row[], all: Column<Row>[]): string {
  if (rows.length === 0) return '';
  const columns = all.filter(({ cell }) => rows.some((row) => cell(row) !== ''));
  const lesser = columns.filter(({ worth }) => worth).sort((a, b) => a.worth! - b.worth!);
  return formatTable(
    columns.map(({ header }) => header),
    rows.map((row) => columns.map(({ cell, isText }): Cell => (isText ? cell(row) : right(cell(row))))),
    {
      lesser: lesser.map(({ header }) => header),
      style: (text, _row, column) =>
        column === 1 && /^(NEW|[▲▼]\d+)$/.test(text) ? paint(colours[text[0] as keyof typeof colours], text) : text,
    },
  );
}

type Note = string | false | null;

function compose(
  chart: Chart,
  { language, top, filter = {} }: Layout,
  shown: (ActRow | VideoRow)[],
  table: string,
  own: Note[],
): string {
  const more = chart.ranked > top && chartMessages[language].more(chart.ranked - top);
  const notes = [
    emptyWords(chart, language),
    ...marksExplained(chart, shown, language),
    ...(chart.ranked > 0 ? own : []),
    more,
  ];
  return lines(headingOf(chart, filter, language), table, notes);
}

function headingOf(chart: Chart | Surges, filter: ChartFilter, language: Language): string {
  return paint('bold', wrap([chartTitle(chart, language), ...filterWords(filter, language)].join(' · ')));
}

function lines(heading: string, table: string, notes: Note[]): string {
  const sentences = notes.flatMap((note) => (note ? wrap(printable(note)) : []));
  return [heading, table, ...sentences.map((note) => (table ? paint('dim', note) : note))].filter(Boolean).join('\n');
}
