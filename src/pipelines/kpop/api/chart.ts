import { openTable } from '../../../lake/snapshot.ts';
import { usageError } from '../../../runtime/errors.ts';
import { dayIn, integerIn, type Reader, stampOf, textIn } from '../../../web/reader.ts';
import { actTypes } from '../artists/act.ts';
import { actFacts, keptNamesKey, resolveAct } from '../artists/display.ts';
import { kinds } from '../artists/kind.ts';
import { creditsTable } from '../artists/tables.ts';
import { chartPlacesTable, subscribersTable } from '../bronze/tables.ts';
import { rankActs, rankVideos } from '../chart/chart.ts';
import { type ChartFilter, parseMonths, parsePeriod } from '../chart/filter.ts';
import { type ChartSource, measurePeriod, openChartSource, type Period } from '../chart/source.ts';
import type { ActRow, Chart, Surges, VideoRow } from '../chart/standings.ts';
import { findSurges } from '../chart/surges.ts';
import { dailyTable, eventsTable, videoDailyTable, videosTable } from '../tables.ts';

/** What a page needs beside the rows. `types` and `labels` are those that some act in the lake has. */
interface Choices {
  now: string;
  filter: ChartFilter;
  types: string[];
  labels: string[];
  has_members: boolean;
}

export type ChartAnswer = Choices &
  ((Chart<ActRow> & { of: 'acts' }) | (Chart<VideoRow> & { of: 'videos' })) & {
    /** Only on the front page itself: the latest chart, with no filter. */
    surges: Surges | null;
  };
export type SurgesAnswer = Choices & Surges;

const tables = [
  dailyTable,
  videosTable,
  videoDailyTable,
  eventsTable,
  creditsTable,
  chartPlacesTable,
  subscribersTable,
];
const listedVideos = 100;

/** Remembered, since a reader goes through the filters of one period. Pages for acts share the latest day and week. */
export async function chartPeriod(reader: Reader, days: number, date?: string): Promise<Period> {
  const snapshots = await Promise.all(tables.map((table) => openTable(reader.store, table)));
  const stamps = [...snapshots.map(stampOf), String(await reader.store.read(keptNamesKey))];
  const sourceOf = (reader: Reader): Promise<ChartSource> => reader.remember('chart source', stamps, openChartSource);
  const isLatest = date === undefined || date === (await sourceOf(reader)).lastDay;
  const name = isLatest && days <= 7 ? `latest ${days} days` : 'chart period';
  return reader.remember(name, [...stamps, `${days} ${isLatest || date}`], async (reader) =>
    measurePeriod(reader, await sourceOf(reader), days, date),
  );
}

export async function chart(reader: Reader, query: URLSearchParams): Promise<ChartAnswer> {
  const of = choiceIn(query, 'of', ['acts', 'videos']) ?? 'acts';
  const days = parsedIn(query, 'period', parsePeriod, 'day, week, month, or days such as 14d') ?? 1;
  const period = await chartPeriod(reader, days, dayIn(query, 'date'));
  const choices = choicesOf(reader, period.source, query);
  const { filter } = choices;
  if (of === 'videos') {
    const top = integerIn(query, 'top', 1, 5000) ?? listedVideos;
    return { ...(await rankVideos(reader, period, filter, { top })), of, ...choices, surges: null };
  }
  const isFront = days === 1 && period.to === period.source.lastDay && Object.keys(filter).length === 0;
  const surges = isFront ? await findSurges(reader, period) : null;
  return { ...(await rankActs(reader, period, filter)), of, ...choices, surges };
}

export async function surges(reader: Reader, query: URLSearchParams): Promise<SurgesAnswer> {
  const period = await chartPeriod(reader, 1, dayIn(query, 'date'));
  const choices = choicesOf(reader, period.source, query);
  return { ...(await findSurges(reader, period, choices.filter)), ...choices };
}

function choicesOf(reader: Reader, { dictionary, artists }: ChartSource, query: URLSearchParams): Choices {
  const named = query.getAll('artist').filter((name) => name.trim());
  const given: ChartFilter = {
    type: choiceIn(query, 'type', actTypes),
    debutWithin: parsedIn(query, 'debut-within', parseMonths, 'months or years, such as 24m'),
    label: textIn(query, 'label'),
    artists: named.length > 0 ? named.map((name) => actIn(() => resolveAct(dictionary, name, artists))) : undefined,
    kind: choiceIn(query, 'kind', kinds),
    withMembers: choiceIn(query, 'with-members', ['1']) && true,
    fanUploads: choiceIn(query, 'fan-uploads', ['1']) && true,
  };
  const facts = actFacts(dictionary);
  const acts = artists.flatMap((artist) => facts.get(artist) ?? []);
  return {
    now: new Date(reader.now()).toISOString(),
    filter: Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    types: actTypes.filter((type) => acts.some((act) => act.type === type)),
    labels: [...new Set(acts.flatMap(({ label }) => label ?? []))].sort(),
    has_members: acts.some(({ member_of }) => member_of),
  };
}

/** An unknown name in an address is the request's fault, not the server's. */
function actIn(resolve: () => string): string {
  try {
    return resolve();
  } catch (error) {
    throw usageError((error as Error).message);
  }
}

function parsedIn<Value>(
  query: URLSearchParams,
  name: string,
  parse: (text: string) => Value | undefined,
  expected: string,
): Value | undefined {
  const text = textIn(query, name);
  const value = text === undefined ? undefined : parse(text);
  if (text !== undefined && value === undefined) throw usageError(`${name} must be ${expected}.`);
  return value;
}

function choiceIn<const Choice extends string>(
  query: URLSearchParams,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  return parsedIn(query, name, (text) => choices.find((choice) => choice === text), choices.join(' or '));
}
