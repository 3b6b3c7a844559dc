// What silver knows of older formats. A writer upgrades a lake by computing silver again, in update.ts. Until then,
// measurements.ts gives readers what is here.
import { type Context, inScope } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import { scanTable, withStaged } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import type { Store } from '../../../lake/store.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs } from '../../../runtime/time.ts';
import { defineCorrections, openCredits } from '../artists/credits.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { videosTable } from '../tables.ts';
import { calendarOf } from './calendar.ts';
import { stageDaily, stageVideoDaily } from './daily.ts';
import { maxWaitMs } from './doubts.ts';
import { stageAllEvents } from './events.ts';
import { defineRestored } from './sightings.ts';
import {
  type DailyState,
  silverFormat,
  type SilverSettings,
  type SilverTables,
  storedSettings,
  weightNames,
} from './state.ts';

const copies = new WeakMap<Store, { commitId?: string; tables: Promise<SilverTables> }>();

/** Format 1 had no measured time. Its tables are computed as today's in a scratch folder, once for each process. */
export function copyOfFormat1(context: Context, stored: SilverTables, state: DailyState): Promise<SilverTables> {
  const { commitId } = stored.daily;
  const known = copies.get(context.store);
  if (known && known.commitId === commitId) return known.tables;
  const tables = inScope({ ...context, engine: context.local }, (scoped) => computeCopy(scoped, stored, state));
  copies.set(context.store, { commitId, tables });
  tables.catch(() => copies.delete(context.store));
  return tables;
}

async function computeCopy(context: Context, stored: SilverTables, state: DailyState): Promise<SilverTables> {
  const { engine, local } = context;
  const store = await context.openStore(local.scratchPath());
  const empty = (snapshot: Snapshot): Snapshot => ({ ...snapshot, store, files: [] });
  const [videos, videoDaily, daily] = [empty(stored.videos), empty(stored.videoDaily), empty(stored.daily)];
  const bronze = await openTable(context.store, bronzeTable);
  const read = { ...bronze, files: filesInRange(bronze.files, 'ingest_batch', -Infinity, state.bronze.batch) };
  const rules = { ...state, corrections: await defineCorrections(engine, await openCredits(context.store)) };
  const update = await stageAllEvents(
    context,
    read,
    stored,
    { ...stored, events: empty(stored.events), videos },
    rules,
  );
  const calendar = calendarOf(state.settings.timezone);
  return {
    events: update.events,
    videos: withStaged(videos, await update.stageVideos()),
    videoDaily: withStaged(videoDaily, await stageVideoDaily(engine, calendar, videoDaily, update)),
    daily: withStaged(daily, await stageDaily(engine, calendar, daily, update)),
    windows: stored.windows,
  };
}

/** Format 2 lacks only some columns of `videos`. */
export function defineFormat2Videos(engine: Engine, videos: Relation): Promise<Relation> {
  const age = '@epoch_ms(first_seen) - @epoch_ms(published_at)';
  const added: Record<string, string> = {
    is_waiting: `coalesce(state.max_views = 0 AND coalesce(${age} <= ${maxWaitMs}, true), false) AS is_waiting`,
    is_opening_estimated: 'false AS is_opening_estimated',
  };
  const columns = Object.keys(videosTable.columns).map((name) => added[name] ?? name);
  return engine.view(`SELECT ${columns.join(', ')} FROM ${videos}`);
}

/** Format 1's retention kept only the score of an old sighting, which other weights cannot be applied to. */
export async function checkRescalable(
  { engine }: Context,
  tables: SilverTables,
  wanted: SilverSettings,
): Promise<void> {
  const stored = storedSettings(tables.daily) ?? storedSettings(tables.events);
  if (!stored || weightNames.every((name) => stored[name] === wanted[name])) return;
  const events = await defineRestored(engine, await scanTable(engine, tables.events));
  const [found] = await engine.query<{ n: number }>(
    `SELECT count(*) AS n FROM ${events}
     WHERE is_expired AND has_counters AND coalesce(view_count, like_count, comment_count) IS NULL`,
  );
  if (found!.n > 0) {
    throw new PipelineError(
      `The weights cannot change: \`maintain --retain\` in format 1 kept only the scores of ${found!.n} sightings, not their counts. Keep the weights, or import your files into a new --root.`,
    );
  }
}

const gapsSql = `
  WITH videos AS (
    SELECT
      min(fetched_at) AS first_seen,
      sum(CASE WHEN measured_from > published_ts OR published_ts IS NULL THEN fetched_at - measured_from END) AS measured
    FROM {{events}} WHERE is_measuring_point GROUP BY video_id
  )
  SELECT
    count(*) AS videos,
    count(CASE WHEN (SELECT max(fetched_at) FROM {{events}}) - first_seen - coalesce(measured, 0) > $dayMs THEN 1 END) AS with_gaps
  FROM videos`;

/** Tells the user what the upgrade changed, and what format 1 left behind that it cannot bring back. */
export async function describeUpgrade({ engine, log }: Context, snapshot: Snapshot, from: number): Promise<void> {
  if (from > 1) {
    return log.info(
      `The K-POP tables were computed again in format ${silverFormat}: a premiere now counts from its opening, and wrong or frozen counts are set aside.`,
    );
  }
  const events = await scanTable(engine, snapshot);
  const { videos, with_gaps } = (
    await engine.query<{ videos: number; with_gaps: number }>(gapsSql, { events, dayMs })
  )[0]!;
  const gaps = with_gaps > 0 ? ` ${with_gaps} of ${videos} videos have unmeasured time.` : '';
  log.warn(
    `the K-POP tables were migrated to format ${silverFormat}, where growth counts only measured time.${gaps} Format 1 dropped sightings whose counts had not moved. Those of files that have left data/landing stay unmeasured until you import them again, with \`pipeline run --from\`.`,
  );
}
