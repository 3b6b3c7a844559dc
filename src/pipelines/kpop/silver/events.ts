// Stages the two tables that come straight from bronze: `silver_events` and `videos`.
import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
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
import { defineAllSightings, defineRestored, defineSightings, eventsQuery, type Sightings } from './sightings.ts';
import type { SilverTables } from './state.ts';
import videosSql from './videos.sql';

export interface EventsUpdate {
  staged: Staged;
  /** `silver_events` with that change. */
  events: Snapshot;
  rowsRead: number;
  /** The events that were added or revised, as they were and as they are. Absent when all were computed. */
  changes?: Relation;
  stageVideos(): Promise<Staged>;
  /** To drop once every table is staged. */
  temporary: Relation[];
}

/**
 * A video's first gain is dated at its publication, which may be years back. Those rows get files of their own, so that
 * the other files each cover a short stretch of event time.
 */
export const eventsLayout = `2 * ${byMonth('fetched_at')} + CASE WHEN event_ts < fetched_at THEN 1 ELSE 0 END`;
/** Videos that are no longer fetched settle in files that no run rewrites. */
export const videosLayout = byMonth('@epoch_ms(last_seen)');

const eventColumns = Object.keys(eventsTable.columns).join(', ');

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
  return { staged, events, rowsRead, stageVideos, temporary: [] };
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
  const unread = await engine.view('unread_bronze', 'SELECT * FROM {{bronze}} WHERE ingest_batch > $afterBatch', {
    bronze: await scanTable(engine, bronze, { files }),
    afterBatch,
  });
  const storedVideos = await scanTable(engine, tables.videos, { as: 'stored_videos' });
  const [{ relation: rows, rows: rowsRead }, { relation: touched }] = await together(
    engine.materialize('new_bronze', `SELECT * FROM ${unread}`),
    engine.materialize('touched_videos', ofVideos(storedVideos, unread)),
  );
  const arrived = await defineSightings(engine, 'new_sightings', rows);
  const reopened = await engine.materialize('reopened_videos', reopenedVideosSql, {
    arrived,
    videos: touched,
    other: otherArtist,
  });

  const earlier =
    reopened.rows > 0 ? await engine.view('continued_videos', ofVideos(touched, reopened.relation, 'ANTI')) : touched;
  const compute = async (sightings: Sightings): Promise<Relation> => {
    const { sql, params } = eventsQuery(sightings, earlier, settings);
    return (await engine.materialize('new_events', sql, params)).relation;
  };
  const { events, changes, replacement, temporary } =
    reopened.rows > 0
      ? await reviseEvents(engine, tables.events, reopened.relation, (kept) => compute({ arrived, kept }))
      : appendEvents(await compute({ arrived }));
  const layout = { splitBy: eventsLayout, rowCount: rowsRead, splitAbove: smallWriteRows };
  const staged = await stageReplace(engine, tables.events, { ...replacement, ...layout });

  const stageVideos = (): Promise<Staged> =>
    stageReplace(engine, tables.videos, {
      where: `old.video_id IN (SELECT video_id FROM ${touched})`,
      sql: videosSql,
      params: { events, earlier, bronze: rows, described: touched },
      splitBy: videosLayout,
      splitAbove: 2 * rowsRead + smallWriteRows,
    });
  return {
    staged,
    events: withStaged(tables.events, staged),
    rowsRead,
    changes,
    stageVideos,
    temporary: [rows, touched, reopened.relation, ...temporary],
  };
}

const ofVideos = (rows: Relation, videos: Relation, join = 'SEMI'): string =>
  `SELECT wanted.* FROM ${rows} AS wanted ${join} JOIN ${videos} AS listed ON listed.video_id = wanted.video_id`;

interface ComputedEvents {
  /** The new events, and all those of the reopened videos. */
  events: Relation;
  changes: Relation;
  replacement: Pick<Replacement, 'where' | 'candidates' | 'sql'>;
  temporary: Relation[];
}

function appendEvents(events: Relation): ComputedEvents {
  const replacement = { where: 'false', candidates: [], sql: `SELECT * FROM ${events}` };
  return { events, changes: events, replacement, temporary: [events] };
}

/** A late row mostly changes only the row after it, so only the files of the rows that differ are rewritten. */
async function reviseEvents(
  engine: Engine,
  snapshot: Snapshot,
  reopened: Relation,
  computeWith: (kept: Relation) => Promise<Relation>,
): Promise<ComputedEvents> {
  const all = await scanTable(engine, snapshot, { as: 'stored_events' });
  const { relation: stored } = await engine.materialize('reopened_events', ofVideos(all, reopened));
  const computed = await computeWith(await defineRestored(engine, 'reopened_sightings', stored));
  const { relation: times } = await engine.materialize('changed_times', changedTimesSql, {
    stored,
    computed,
    columns: eventColumns,
  });
  const isChanged = (row: string): string =>
    `EXISTS (SELECT 1 FROM ${times} AS changed WHERE changed.video_id = ${row}.video_id AND changed.fetched_at = ${row}.fetched_at)`;
  const changedRows = (relation: Relation): string =>
    `SELECT ${eventColumns} FROM ${relation} AS event WHERE ${isChanged('event')}`;
  const { relation: changes } = await engine.materialize(
    'event_changes',
    `${changedRows(stored)} UNION ALL ${changedRows(computed)}`,
  );
  const spans = await engine.query<Span>(
    `SELECT min(fetched_at) AS "first", max(fetched_at) AS "last" FROM ${times} GROUP BY @day_of_ms(fetched_at)`,
  );
  const candidates = filesInSpans(snapshot.files, 'fetched_at', spans);
  return {
    events: await defineRestored(engine, 'touched_events', computed),
    changes,
    replacement: { where: isChanged('old'), candidates, sql: changedRows(computed) },
    temporary: [stored, computed, times, changes],
  };
}
