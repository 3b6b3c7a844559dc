// Tells a row of a country's trending chart from one that only has a country or a rank, such as a channel's home
// country or the owner's own top ten.
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { columnsLike, type Guessing, holds, timesIn, wordsOf } from '../../../input/columns/guessing.ts';
import { mapFlag, quoted } from '../../../input/notes.ts';
import type { Input, Note } from '../../../input/spec.ts';
import { readNumber } from '../../../input/values/numbers.ts';
import { hourMs, minuteMs } from '../../../runtime/time.ts';
import type { ImportOptions } from './flags.ts';
import listPlacesSql from './list-places.sql';

/** YouTube's chart has up to four pages of fifty. */
const chart = { pageRows: 50, maxPlaces: 200 };
/** A list of this many videos is not in the order of their views by chance. */
const minOrderedRows = 5;

const saysChart = /trending|\bcharts?\b(?! data)|most ?popular|급상승|차트|急上昇/;
const saysCountry = /\b(country|region|geo|market)\b|국가|나라|지역/;
const notTheCountry = /channel|artist|uploader|author|owner|origin|home|block|allow|restrict|채널/;
const saysRank = /\b(rank(ing)?|position|pos|place)\b|순위|順位/;
const notTheRank = /prev|last|peak|best|avg|change|move|categor|channel|artist|playlist|search|views?\b|이전|최고|변동/;

const isCountryCode = (value: string): boolean => /^[a-z]{2}$/i.test(value);
const numberIn = (value: string | null | undefined): number => Number(readNumber(value ?? '')['.']);
const isPlace = (value: string): boolean =>
  Number.isInteger(numberIn(value)) && numberIn(value) >= 1 && numberIn(value) <= chart.maxPlaces;

interface ChartRow {
  video: string;
  country: string;
  /** When the list was read, to the hour. */
  hour: number;
  rank: number;
  views: number;
}

/** After the id, counts and times. */
export function guessChartPlace(table: Guessing): void {
  const named = table.columnOf('country');
  const isGiven = named !== undefined && (table.isMapped('country') || table.columnOf('chart_rank') !== undefined);
  const others = table.isMapped('country') ? [] : columnsLike(table, saysCountry, isCountryCode, notTheCountry);
  const country = isGiven || (named !== undefined && holds(table, named, isCountryCode)) ? named : others[0];
  const [rank] = country && table.lacks('chart_rank') ? columnsLike(table, saysRank, isPlace, notTheRank) : [];
  const isBelieved = isGiven || table.columnOf('chart_rank') !== undefined;
  const doubt = country && !isBelieved ? whyNoChart(table, sampleOf(table, country, rank), rank) : undefined;

  if (country === undefined || doubt !== undefined) {
    if (named === undefined) return;
    // A country is passed over in silence only if nothing looks like a rank.
    const [ranking] = rank ? [rank] : columnsLike(table, saysRank, () => true, notTheRank);
    if (ranking === undefined || table.isMapped('chart_rank')) return table.drop('country', '');
    const cause = rank ? doubt : 'they are not country codes and places';
    const why = `nor ${quoted(ranking)} for a place on its chart, since ${cause}`;
    return table.drop('country', why, `${mapFlag('chart_rank', ranking)} if it is one`);
  }
  if (country !== named) table.take('country', country, 'as the country whose chart the row is from');
  if (rank) table.take('chart_rank', rank, "as the video's place on that country's chart");
}

function sampleOf(table: Guessing, country: string, rank: string | undefined): ChartRow[] {
  const valuesOf = (column: string | undefined): (string | null)[] => (column ? table.values(column) : []);
  const [videos, views] = [valuesOf(table.columnOf('video_id')), valuesOf(table.columnOf('view_count'))];
  const [ranks, fetched] = [valuesOf(rank), table.columnOf('fetched_at')];
  const times = fetched ? timesIn(table, fetched) : [];
  return table.values(country).map((code, at) => ({
    video: videos[at] ?? '',
    country: code ?? '',
    hour: Math.floor((times[at]?.[0] ?? 0) / hourMs),
    rank: numberIn(ranks[at]),
    views: numberIn(views[at]),
  }));
}

function groupsOf(rows: ChartRow[], ...keys: (keyof ChartRow)[]): ChartRow[][] {
  const groups = new Map<string, ChartRow[]>();
  for (const row of rows) {
    const key = keys.map((name) => row[name]).join();
    groups.set(key, [...(groups.get(key) ?? []), row]);
  }
  return [...groups.values()];
}

const varies = (rows: ChartRow[], key: keyof ChartRow): boolean => new Set(rows.map((row) => row[key])).size > 1;

function whyNoChart({ file, columns }: Guessing, rows: ChartRow[], rank: string | undefined): string | undefined {
  const inSeveral = groupsOf(rows, 'video', 'hour').filter((group) => varies(group, 'country'));
  const viewsDiffer = (group: ChartRow[]): boolean =>
    Math.max(...group.map(({ views }) => views)) > 1.5 * Math.min(...group.map(({ views }) => views));
  if (2 * inSeveral.filter(viewsDiffer).length > inSeveral.length) return "the views are each country's own";

  const isNamedChart = [file.source.split(/[\\/]/).at(-1)!, ...columns].some((name) => saysChart.test(wordsOf(name)));
  if (!rank) return isNamedChart ? undefined : 'nothing says that it is a chart';
  const ranked = rows.filter((row) => row.rank > 0);
  const ties = groupsOf(ranked, 'country', 'hour', 'rank').filter((group) => varies(group, 'video'));
  if (ties.length > ranked.length / 50) return 'several videos share a rank';
  if (isNamedChart || inSeveral.length > 0) return undefined;

  // With no video on two charts, what is left of the evidence is the ranking itself.
  const isOneList = !groupsOf(ranked, 'hour', 'rank').some((group) => varies(group, 'country'));
  if (isOneList && groupsOf(ranked, 'hour').some((group) => varies(group, 'country')))
    return 'one ranking runs through all the countries';
  const lists = groupsOf(ranked, 'country', 'hour').filter((list) => list.length >= minOrderedRows);
  const followsViews = (list: ChartRow[]): boolean =>
    list.toSorted((a, b) => a.rank - b.rank).every((row, at, all) => at === 0 || row.views <= all[at - 1]!.views);
  return lists.length > 0 && lists.every(followsViews) ? 'the rank only orders the rows by views' : undefined;
}

/** A saved chart often has no rank, only its order. Gives the rows with the places that whole lists show. */
export async function placeByOrder(
  { local }: Context,
  { rows, layouts }: Input,
  options: ImportOptions,
): Promise<{ rows: Relation; notes: Note[] }> {
  const unranked = layouts.filter(({ fields }) => 'country' in fields && !('chart_rank' in fields));
  if (unranked.length === 0 || options.map?.chart_rank === '') return { rows, notes: [] };
  const sources = unranked.map(({ source }) => source);
  const places = await local.materialize(listPlacesSql, { rows, sources, ...chart, gapMs: 10 * minuteMs });
  if (places.rows === 0) return { rows, notes: [] };
  const placed = await local.view(
    `SELECT sightings.* REPLACE (coalesce(chart_rank, place) AS chart_rank)
    FROM {{rows}} AS sightings LEFT JOIN {{places}} USING (_source, _line) ORDER BY _source, _line`,
    { rows, places: places.relation },
  );
  const message = "no column holds the place on the chart, so it is the row's place in its list";
  const fix = `${mapFlag('chart_rank', '')} if the rows are in another order`;
  return { rows: placed, notes: [{ kind: 'guess', field: 'chart_rank', message, fix, sources }] };
}
