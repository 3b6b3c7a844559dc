import type { Context } from '../../engine/context.ts';
import { partitionFiles, scanTable } from '../../engine/tables.ts';
import { type ReadingReport, summariseReading } from '../../input/notes.ts';
import { openTable } from '../../lake/snapshot.ts';
import { formatDuration } from '../../runtime/time.ts';
import type { Outcome } from '../../terminal/command.ts';
import { type Cell, formatNumber, formatTable, percent, plural, printable, right } from '../../terminal/format.ts';
import { commandFor } from '../../terminal/hints.ts';
import { describeTally } from '../../terminal/tally.ts';
import { clockIn, hourIn, placeName, type Span } from './clock.ts';
import type { Dispatch, EmptyStop, RiskyStop, Stop } from './dispatch/dispatch.ts';
import { emptyOrderText, rankingText, sinceText, surplusText } from './dispatch/words.ts';
import type { Published } from './kafka.ts';
import { type Settings, settingsOf } from './settings.ts';
import stationsSql from './sql/stations.sql';
import type { Stored } from './store.ts';
import { bicycleTable, hourlyTable } from './tables.ts';

export interface Station {
  stt_id: string;
  stt_nm: string | null;
  rent_cnt: number;
  return_cnt: number;
  lst_prk_cnt: number | null;
}

interface Report extends Settings {
  /** Every station's totals over the whole hours that the import touched, the busiest first. */
  stations: Station[];
  /** Those of them that ended open and with no bike. */
  empty: Station[];
}

/** What the lake says, after an import, of the span that it covered. */
export async function reportOn({ engine, store }: Context, span: Span | undefined): Promise<Report> {
  const settings = settingsOf(await openTable(store, bicycleTable));
  if (!span) return { ...settings, stations: [], empty: [] };
  const [firstHour, lastHour] = [hourIn(settings.timeZone, span.firstMs), hourIn(settings.timeZone, span.lastMs)];
  const table = await openTable(store, hourlyTable);
  const files = partitionFiles(table, ({ ymd }) => `${ymd}23` >= firstHour && `${ymd}00` <= lastHour);
  const hourly = await scanTable(engine, table, { files });
  const rows = await engine.query<Station & { is_closed: boolean }>(stationsSql, { hourly, firstHour, lastHour });
  const stations = rows.map(({ stt_id, stt_nm, rent_cnt, return_cnt, lst_prk_cnt }) => ({
    stt_id,
    stt_nm,
    rent_cnt,
    return_cnt,
    lst_prk_cnt,
  }));
  return { ...settings, stations, empty: stations.filter((it, at) => it.lst_prk_cnt === 0 && !rows[at]!.is_closed) };
}

const stationsShown = 10;

function stationTable(title: string, stations: Station[]): string {
  const rows = stations.map((it) => [
    printable(it.stt_id, 20),
    printable(it.stt_nm ?? '', 30),
    it.rent_cnt,
    it.return_cnt,
    it.lst_prk_cnt,
  ]);
  return `${title}\n${formatTable(['Station', 'Name', 'Rentals', 'Returns', 'Bikes'], rows)}`;
}

const busiestOf = (stations: Station[]): Station[] =>
  stations.filter(({ rent_cnt, return_cnt }) => rent_cnt + return_cnt > 0).slice(0, stationsShown);

/** Of many, only those that were used are shown: nothing here could rank the others. */
function describeEmpty(context: Context, empty: Station[]): string {
  if (empty.length === 0) return 'No station was empty at its last snapshot.';
  const title = `Empty stations: ${formatNumber(empty.length)} at their last snapshot`;
  const shown = empty.length > stationsShown ? busiestOf(empty) : empty;
  const cut = shown.length < empty.length ? `; the ${shown.length > 1 ? `${shown.length} ` : ''}busiest of them` : '';
  const list = shown.length > 0 ? stationTable(title + cut, shown) : `${title}.`;
  return `${list}\nSee where the truck should go with: ${commandFor(context, 'bicycle dispatch')}`;
}

/** What became of the snapshots, and the stations in the hours that they touch. */
export async function describeStored(context: Context, stored: Stored & { reading?: ReadingReport }): Promise<Outcome> {
  const { span, corrected, pastMaxGap } = stored;
  const { timeZone, maxGapMs, stations, empty } = await reportOn(context, span);
  const summary = describeTally(context, 'snapshot', stored);
  const rentals = stations.reduce((sum, { rent_cnt }) => sum + rent_cnt, 0);
  const returns = stations.reduce((sum, { return_cnt }) => sum + return_cnt, 0);
  const busiest = busiestOf(stations);
  const json = {
    ...summary.json,
    corrected,
    stations: stations.length,
    rentals,
    returns,
    busiest,
    empty,
    past_max_gap: pastMaxGap,
    differing_duplicates: stored.differingDuplicates,
    timezone: timeZone,
    import_id: stored.import?.id ?? null,
    reading: stored.reading ?? summariseReading([], stored.notes),
  };
  if (!span) return { json, text: summary.text };

  const hours = `${clockIn(timeZone, span.firstMs).slice(0, 13)}:00 to ${clockIn(timeZone, span.lastMs).slice(0, 13)}:59`;
  const parts = [
    [
      summary.text,
      corrected > 0 && `Late snapshots corrected ${plural(corrected, 'stored row')}.`,
      pastMaxGap > 0 &&
        `${plural(pastMaxGap, 'snapshot was', 'snapshots were')} past --max-gap ${formatDuration(maxGapMs)}, and started again from a baseline.`,
    ]
      .filter(Boolean)
      .join('\n'),
    `${hours} in ${placeName(timeZone)}: ${plural(rentals, 'rental')} and ${plural(returns, 'return')} at ${plural(stations.length, 'station')}.`,
    busiest.length > 0
      ? stationTable('Busiest stations', busiest)
      : pastMaxGap === 0 && 'No change yet: a count needs two snapshots of a station within --max-gap.',
    describeEmpty(context, empty),
  ];
  return { json, text: parts.filter(Boolean).join('\n\n') };
}

export async function describePolled(context: Context, polled: Stored & { polls: number }): Promise<Outcome> {
  const { json, text } = await describeStored(context, polled);
  return { json: { polls: polled.polls, ...json }, text };
}

export function describePublished({ polls, published }: Published, topic: string): Outcome {
  return {
    json: { polls, published },
    text: `Published ${plural(published, 'snapshot')} from ${plural(polls, 'poll')} to ${topic}.`,
  };
}

export function describeRebuilt(corrected: number): Outcome {
  return {
    json: { corrected },
    text: `Counted every snapshot and hour again: ${plural(corrected, 'snapshot')} changed.`,
  };
}

export function describeDispatch(dispatch: Dispatch, top: number): string {
  const { snapshot_at, timezone, stations, closed, warnings, empty, at_risk } = dispatch;
  const stopTable = <Row extends Stop>(stops: Row[], own: Record<string, (stop: Row) => Cell>): string => {
    const columns = Object.entries<(stop: Row) => Cell>({
      Station: ({ stt_id }) => printable(stt_id, 30),
      Name: ({ stt_nm }) => printable(stt_nm ?? '', 30),
      ...own,
      'Usual drop': ({ usual_drop: drop }) => (drop === null ? '' : right(drop.toFixed(1))),
      'Nearest surplus': surplusText,
    }).filter(([, cellOf]) => stops.some((stop) => cellOf(stop) !== ''));
    const rows = stops.map((stop) => columns.map(([, cellOf]) => cellOf(stop)));
    return formatTable(
      columns.map(([title]) => title),
      rows,
      { lesser: ['Usual drop', 'Name'] },
    );
  };
  const since = { Since: (stop: EmptyStop) => sinceText(stop, dispatch) };
  const risk = {
    Bikes: ({ bikes }: RiskyStop) => bikes,
    Chance: ({ chance }: RiskyStop) => (chance === null ? '' : right(percent(chance))),
  };
  const more = empty.length > top ? `\n… and ${formatNumber(empty.length - top)} more; raise --top to see them.` : '';
  return [
    [
      `${snapshot_at.slice(0, 16)} in ${placeName(timezone)}: ${formatNumber(empty.length)} of ${plural(stations, 'station')} ` +
        `${empty.length === 1 ? 'is' : 'are'} empty${closed > 0 ? `, and ${formatNumber(closed)} closed` : ''}.`,
      ...warnings,
    ].join('\n'),
    empty.length > 0 && `Empty: ${emptyOrderText(dispatch)}\n${stopTable(empty.slice(0, top), since)}${more}`,
    at_risk.length > 0 && `At risk within the hour: ${rankingText(dispatch)}\n${stopTable(at_risk, risk)}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
