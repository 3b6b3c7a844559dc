// What landing rows say besides their counts: places on charts, and premieres' times. Bronze drops a row that repeats
// another's counts, so these are taken from all of a batch's rows.
import { appendRows } from '../../../engine/append.ts';
import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import { scanTable, stageReplace } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import chartPlacesSql from './chart-places.sql';
import latestPremieresSql from './latest-premieres.sql';
import premieresSql from './premieres.sql';
import { bronzeOperations } from './state.ts';
import { chartPlacesTable, premieresTable, sideTables } from './tables.ts';

/** The rows of a batch that were fetched on one day. */
export interface FetchedDay {
  first: number;
  last: number;
  has_places: boolean;
  has_premieres: boolean;
}

/** Call it before the batch is committed. Nothing is added twice, so a run killed between the two can be repeated. */
export async function recordSideRows(context: Context, incoming: Relation, days: FetchedDay[]): Promise<void> {
  const charted = days.filter((day) => day.has_places);
  if (charted.length > 0) {
    const first = Math.min(...charted.map((day) => day.first));
    const params = { incoming, first };
    await appendRows(context, chartPlacesTable, bronzeOperations.take, { sql: chartPlacesSql, params });
  }
  if (days.some((day) => day.has_premieres))
    await appendRows(context, premieresTable, bronzeOperations.take, { sql: premieresSql, params: { incoming } });
}

/** Removes what came with these landing files. It can be repeated. */
export async function removeSideRows({ engine, store, log, now }: Context, files: string[]): Promise<void> {
  for (const table of sideTables) {
    await retryOnConflict(async () => {
      const snapshot = await openTable(store, table);
      if (snapshot.files.length === 0) return;
      const staged = await stageReplace(engine, snapshot, {
        where: 'old.landing_file IN ($files)',
        sql: 'SELECT * FROM {{stored}} WHERE false',
        params: { files, stored: await scanTable(engine, snapshot, { files: [] }) },
      });
      if (staged.remove.length > 0)
        await commit({ log, now }, snapshot, { operation: bronzeOperations.undo, ...staged });
    });
  }
}

/** One row per premiere: `video_id`, `due_at`, `opened_at` (null while it waits) and `fetched_at`. */
export async function latestPremieres(engine: Engine, premieres: Snapshot): Promise<Relation> {
  return engine.view(latestPremieresSql, { premieres: await scanTable(engine, premieres) });
}
