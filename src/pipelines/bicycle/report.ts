import type { Context } from '../../engine/context.ts';
import { partitionFiles, scanTable } from '../../engine/tables.ts';
import { openTable } from '../../lake/snapshot.ts';
import { hourIn, type Span } from './clock.ts';
import stationsSql from './stations.sql';
import { hourlyTable } from './tables.ts';

export interface Station {
  stt_id: string;
  stt_nm: string | null;
  rent_cnt: number;
  return_cnt: number;
  lst_prk_cnt: number | null;
}

/** Every station's totals over the whole hours that a span touches, the busiest first. */
export async function stationsIn(
  { engine, store }: Context,
  { firstMs, lastMs }: Span,
  zone: string,
): Promise<Station[]> {
  const [firstHour, lastHour] = [hourIn(zone, firstMs), hourIn(zone, lastMs)];
  const hourly = await openTable(store, hourlyTable);
  const files = partitionFiles(hourly, ({ ymd }) => `${ymd}23` >= firstHour && `${ymd}00` <= lastHour);
  await scanTable(engine, hourly, { files });
  return engine.query<Station>(stationsSql, { firstHour, lastHour });
}
