import type { Context } from '../../engine/context.ts';
import { partitionFiles, scanTable } from '../../engine/tables.ts';
import { type ReadingReport, summariseReading } from '../../input/notes.ts';
import { openTable } from '../../lake/snapshot.ts';
import { formatDuration } from '../../runtime/time.ts';
import type { Outcome } from '../../terminal/command.ts';
import { formatNumber, formatTable, plural, printable } from '../../terminal/format.ts';
import { describeTally } from '../../terminal/tally.ts';
import { clockIn, hourIn, placeName, type Span } from './clock.ts';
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
}

/** What the lake says, after an import, of the span that it covered. */
export async function reportOn({ engine, store }: Context, span: Span | undefined): Promise<Report> {
  const settings = settingsOf(await openTable(store, bicycleTable));
  if (!span) return { ...settings, stations: [] };
  const [firstHour, lastHour] = [hourIn(settings.timeZone, span.firstMs), hourIn(settings.timeZone, span.lastMs)];
  const table = await openTable(store, hourlyTable);
  const files = partitionFiles(table, ({ ymd }) => `${ymd}23` >= firstHour && `${ymd}00` <= lastHour);
  const hourly = await scanTable(engine, table, { files });
  return { ...settings, stations: await engine.query<Station>(stationsSql, { hourly, firstHour, lastHour }) };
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

/** What became of the snapshots, and the stations in the hours that they touch. */
export async function describeStored(context: Context, stored: Stored & { reading?: ReadingReport }): Promise<Outcome> {
  const { span, corrected, pastMaxGap } = stored;
  const { timeZone, maxGapMs, stations } = await reportOn(context, span);
  const summary = describeTally(context, 'snapshot', stored);
  const rentals = stations.reduce((sum, { rent_cnt }) => sum + rent_cnt, 0);
  const returns = stations.reduce((sum, { return_cnt }) => sum + return_cnt, 0);
  const busiest = stations.filter(({ rent_cnt, return_cnt }) => rent_cnt + return_cnt > 0).slice(0, stationsShown);
  const empty = stations.filter(({ lst_prk_cnt }) => lst_prk_cnt === 0);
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
  const cut = empty.length > stationsShown ? `; the ${stationsShown} busiest of them` : '';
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
    empty.length > 0
      ? stationTable(
          `Empty stations: ${formatNumber(empty.length)} at their last snapshot${cut}`,
          empty.slice(0, stationsShown),
        )
      : 'No station was empty at its last snapshot.',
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
