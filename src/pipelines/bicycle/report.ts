import type { Context } from '../../engine/context.ts';
import { partitionFiles, scanTable } from '../../engine/tables.ts';
import { openTable } from '../../lake/snapshot.ts';
import { hourIn, type Span } from './clock.ts';
import { type Settings, settingsOf } from './settings.ts';
import stationsSql from './stations.sql';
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
