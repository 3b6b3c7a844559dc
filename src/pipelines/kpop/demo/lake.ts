// What `pipeline demo` puts in its own lake.
import type { Context } from '../../../engine/context.ts';
import { stageAppend } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { defineFeatures, readVideos } from '../forecast/features.ts';
import { applyForecaster, untrainedForecaster } from '../forecast/forecaster.ts';
import { openSource } from '../forecast/source.ts';
import { rowsOf } from '../forecast/store.ts';
import { defaultHorizonDays as horizon, forecastsTable } from '../forecast/table.ts';
import { landingFolder } from '../landing/landing.ts';
import { generateWatchList } from './watch-list.ts';

const replayedDays = 35;

/** Lands four months of daily fetches that end yesterday, unless the demo's folder has them already. */
export async function landDemoData({ store, now }: Context): Promise<void> {
  const lastFetchAt = Math.floor(now() / dayMs) * dayMs - dayMs + 12 * hourMs;
  const rows = generateWatchList({ acts: 20, days: 120, lastFetchAt });
  await store.create(`${landingFolder}/events_generated.json`, rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
}

/**
 * Stores what daily runs would have forecast in the last weeks, so that `predict --score` has a record to show. It uses
 * the untrained rule, since the trained model has seen what followed.
 */
export async function storePastForecasts(context: Context): Promise<void> {
  const source = await openSource(context);
  const days = source.days.slice(-1 - replayedDays, -1);
  await retryOnConflict(async () => {
    const snapshot = await openTable(context.store, forecastsTable);
    if (filesInRange(snapshot.files, 'as_of', -Infinity, days.at(-1)! * dayMs).length > 0) return;
    const forecaster = untrainedForecaster(horizon, source.isChart);
    const { params, acts } = await defineFeatures(source, days, { horizon, withUsualViews: false });
    const forecasts = applyForecaster(forecaster, acts, await readVideos(source, params, 'place <= $busiest'));
    const rows = await context.local.load(forecastsTable.columns, [
      rowsOf({ ...forecasts, forecaster, report: undefined }),
    ]);
    const staged = await stageAppend(context.local, snapshot, { sql: `SELECT * FROM ${rows}` });
    await commit(context, snapshot, { operation: 'forecast', ...staged });
  });
}
