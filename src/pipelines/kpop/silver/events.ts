// Stages the two tables that come straight from bronze: `silver_events` and `videos`.
import type { Context } from '../../../engine/context.ts';
import type { Engine } from '../../../engine/engine.ts';
import {
  type Replacement,
  rowsPerFile,
  scanTable,
  stageOverwrite,
  stageReplace,
  withStaged,
} from '../../../engine/tables.ts';
import type { Staged } from '../../../lake/commit.ts';
import { countRows, filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { byMonth, filesInSpans, smallWriteRows, type Span } from '../files.ts';
import { eventsTable } from '../tables.ts';
import changedTimesSql from './changed-times.sql';
import reopenedVideosSql from './reopened-videos.sql';
import type { SilverSettings } from './settings.ts';
import { defineRestored, defineSightings, defineUsableBronze, eventsQuery, type Sightings } from './sightings.ts';
import type { SilverTables } from './state.ts';
import videosSql from './videos.sql';

export interface EventsUpdate {
  staged: Staged;
  /** `silver_events` with that change. */
  events: Snapshot;
  rowsRead: number;
  /** The relation of events that were added or revised, as they were and as they are. Absent when all were computed. */
  changes?: string;
  stageVideos(): Promise<Staged>;
}

/**
 * A video's first gain is dated at its publication, which may be years back. Those rows get files of their own, so that
 * the other files each cover a short stretch of event time.
 */
export const eventsLayout = `2 * ${byMonth('fetched_at')} + CASE WHEN event_ts < fetched_at THEN 1 ELSE 0 END`;
/** Videos that are no longer fetched settle in files that no run rewrites. */
export const videosLayout = byMonth('@epoch_ms(last_seen)');

const eventColumns = Object.keys(eventsTable.columns).join(', ');

/** The relations from which all of silver is computed: bronze, and what silver kept of the rows that retention removed. */
export async function defineAllSightings(
  context: Context,
  bronze: Snapshot,
  { events, videos }: Pick<SilverTables, 'events' | 'videos'>,
): Promise<{ rows: string; sightings: Sightings; noVideos: string; expiredVideos: string }> {
  const { engine } = context;
  const rows = await defineUsableBronze(engine, bronze, context.now());
  const restored = await defineRestored(engine, 'old_events', await scanTable(engine, events, { as: 'stored_events' }));
  const storedVideos = await scanTable(engine, videos, { as: 'stored_videos' });
  return {
    rows,
    sightings: {
      arrived: await defineSightings(engine, 'all_sightings', rows),
      kept:
        events.files.length === 0
          ? undefined
          : await engine.view('expired_sightings', `SELECT * FROM ${restored} WHERE is_expired`),
    },
    noVideos: await scanTable(engine, videos, { as: 'no_videos', files: [] }),
    expiredVideos: await engine.view(
      'expired_videos',
      `SELECT * FROM ${storedVideos} AS videos WHERE title IS NULL AND EXISTS (
        SELECT 1 FROM stored_events AS seen
        WHERE seen.is_expired AND seen.video_id = videos.video_id AND seen.fetched_at = videos.state.described_at)`,
    ),
  };
}

export async function stageAllEvents(
  context: Context,
  bronze: Snapshot,
  tables: SilverTables,
  settings: SilverSettings,
): Promise<EventsUpdate> {
  const { engine } = context;
  const { rows, sightings, noVideos, expiredVideos } = await defineAllSightings(context, bronze, tables);
  const rowsRead = countRows(bronze.files) ?? 0;
  const isLarge = rowsRead > smallWriteRows;
  const staged = await stageOverwrite(engine, tables.events, {
    ...eventsQuery(sightings, noVideos, settings),
    splitBy: isLarge ? eventsLayout : undefined,
  });
  const events = withStaged(tables.events, staged);

  async function stageVideos(): Promise<Staged> {
    const all = await defineRestored(engine, 'all_events', await scanTable(engine, events, { as: 'rebuilt_events' }));
    const params = { events: all, earlier: noVideos, bronze: rows, described: expiredVideos };
    const splitBy = rowsRead > rowsPerFile ? videosLayout : undefined;
    return stageOverwrite(engine, tables.videos, { sql: videosSql, params, splitBy });
  }
  return { staged, events, rowsRead, stageVideos };
}

/** Sightings that come in order go on from their video's state. Only a reopened video's earlier events are read. */
export async function stageNewEvents(
  { engine }: Context,
  bronze: Snapshot,
  tables: SilverTables,
  settings: SilverSettings,
  afterBatch: number,
): Promise<EventsUpdate> {
  const files = filesInRange(bronze.files, 'ingest_batch', afterBatch + 1);
  const [rows, touched, reopened, computed] = ['new_bronze', 'touched_videos', 'reopened_videos', 'new_events'];
  const unread = await engine.view('unread_bronze', 'SELECT * FROM {{bronze}} WHERE ingest_batch > $afterBatch', {
    bronze: await scanTable(engine, bronze, { files }),
    afterBatch,
  });
  const storedVideos = await scanTable(engine, tables.videos, { as: 'stored_videos' });
  const [{ rows: rowsRead }] = await together(
    engine.materialize(rows, `SELECT * FROM ${unread}`),
    engine.materialize(touched, ofVideos(storedVideos, unread)),
  );
  const arrived = await defineSightings(engine, 'new_sightings', rows);
  const { rows: reopenedCount } = await engine.materialize(reopened, reopenedVideosSql, {
    arrived,
    videos: touched,
    other: otherArtist,
  });

  const earlier = await engine.view('continued_videos', ofVideos(touched, reopened, 'ANTI'));
  const stored = 'reopened_events';
  const sightings: Sightings = { arrived };
  if (reopenedCount > 0) {
    await engine.materialize(
      stored,
      ofVideos(await scanTable(engine, tables.events, { as: 'stored_events' }), reopened),
    );
    sightings.kept = await defineRestored(engine, 'reopened_sightings', stored);
  }
  const { sql, params } = eventsQuery(sightings, earlier, settings);
  await engine.materialize(computed, sql, params);

  const layout = { splitBy: eventsLayout, rowCount: rowsRead, splitAbove: smallWriteRows };
  const { changes, replacement } =
    reopenedCount > 0
      ? await findRevisions(engine, tables.events, stored, computed)
      : { changes: computed, replacement: { where: 'false', candidates: [], sql: `SELECT * FROM ${computed}` } };
  const events = reopenedCount > 0 ? await defineRestored(engine, 'touched_events', computed) : computed;
  const [staged, videos] = await together(
    stageReplace(engine, tables.events, { ...replacement, ...layout }),
    stageReplace(engine, tables.videos, {
      where: `old.video_id IN (SELECT video_id FROM ${touched})`,
      sql: videosSql,
      params: { events, earlier, bronze: rows, described: touched },
      splitBy: videosLayout,
      splitAbove: 2 * rowsRead + smallWriteRows,
    }),
  );
  return { staged, events: withStaged(tables.events, staged), rowsRead, changes, stageVideos: async () => videos };
}

/** The materialized relations that the functions above leave behind. */
export const eventRelations = [
  'new_bronze',
  'touched_videos',
  'reopened_videos',
  'reopened_events',
  'new_events',
  'changed_times',
  'event_changes',
];

const ofVideos = (rows: string, videos: string, join = 'SEMI'): string =>
  `SELECT wanted.* FROM ${rows} AS wanted ${join} JOIN ${videos} AS listed ON listed.video_id = wanted.video_id`;

/** A late row mostly changes only the row after it, so only the files of the rows that differ are rewritten. */
async function findRevisions(
  engine: Engine,
  events: Snapshot,
  stored: string,
  computed: string,
): Promise<{ changes: string; replacement: Pick<Replacement, 'where' | 'candidates' | 'sql'> }> {
  const [times, changes] = ['changed_times', 'event_changes'];
  await engine.materialize(times, changedTimesSql, { stored, computed, columns: eventColumns });
  const isChanged = (row: string): string =>
    `EXISTS (SELECT 1 FROM ${times} AS changed WHERE changed.video_id = ${row}.video_id AND changed.fetched_at = ${row}.fetched_at)`;
  const changedRows = (relation: string): string =>
    `SELECT ${eventColumns} FROM ${relation} AS event WHERE ${isChanged('event')}`;
  await engine.materialize(changes, `${changedRows(stored)} UNION ALL ${changedRows(computed)}`);
  const spans = await engine.query<Span>(
    `SELECT min(fetched_at) AS "first", max(fetched_at) AS "last" FROM ${times} GROUP BY @day_of_ms(fetched_at)`,
  );
  const candidates = filesInSpans(events.files, 'fetched_at', spans);
  return { changes, replacement: { where: isChanged('old'), candidates, sql: changedRows(computed) } };
}
