// Stages the two tables that come straight from bronze: `silver_events` and `videos`.
import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import { byMonth, filesInSpans, smallWriteRows, type Span } from '../../../engine/file-spans.ts';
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
import { eventsTable } from '../tables.ts';
import changedTimesSql from './changed-times.sql';
import reopenedVideosSql from './reopened-videos.sql';
import { defineAllSightings, defineRestored, defineSightings, eventsQuery, type Sightings } from './sightings.ts';
import type { SilverSettings, SilverTables } from './state.ts';
import videosSql from './videos.sql';

export interface EventsUpdate {
  staged: Staged;
  /** `silver_events` with that change. */
  events: Snapshot;
  rowsRead: number;
  /** The events that were added or revised, as they were and as they are. Absent when all were computed. */
  changes?: Relation;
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
    const all = await defineRestored(engine, await scanTable(engine, events));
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
  const unread = await engine.view('SELECT * FROM {{bronze}} WHERE ingest_batch > $afterBatch', {
    bronze: await scanTable(engine, bronze, { files }),
    afterBatch,
  });
  const storedVideos = await scanTable(engine, tables.videos);
  const [{ relation: rows, rows: rowsRead }, { relation: touched }] = await together(
    engine.materialize(`SELECT * FROM ${unread}`),
    engine.materialize(ofVideos(storedVideos, unread)),
  );
  const arrived = await defineSightings(engine, rows);
  const reopened = await engine.materialize(reopenedVideosSql, {
    arrived,
    videos: touched,
    other: otherArtist,
  });

  const earlier = reopened.rows > 0 ? await engine.view(ofVideos(touched, reopened.relation, 'ANTI')) : touched;
  const compute = async (sightings: Sightings): Promise<Relation> => {
    const { sql, params } = eventsQuery(sightings, earlier, settings);
    return (await engine.materialize(sql, params)).relation;
  };
  const { events, changes, replacement } =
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
  };
}

const ofVideos = (rows: Relation, videos: Relation, join = 'SEMI'): string =>
  `SELECT wanted.* FROM ${rows} AS wanted ${join} JOIN ${videos} AS listed ON listed.video_id = wanted.video_id`;

interface ComputedEvents {
  /** The new events, and all those of the reopened videos. */
  events: Relation;
  changes: Relation;
  replacement: Pick<Replacement, 'where' | 'candidates' | 'sql'>;
}

function appendEvents(events: Relation): ComputedEvents {
  const replacement = { where: 'false', candidates: [], sql: `SELECT * FROM ${events}` };
  return { events, changes: events, replacement };
}

/** A late row mostly changes only the row after it, so only the files of the rows that differ are rewritten. */
async function reviseEvents(
  engine: Engine,
  snapshot: Snapshot,
  reopened: Relation,
  computeWith: (kept: Relation) => Promise<Relation>,
): Promise<ComputedEvents> {
  const all = await scanTable(engine, snapshot);
  const { relation: stored } = await engine.materialize(ofVideos(all, reopened));
  const computed = await computeWith(await defineRestored(engine, stored));
  const { relation: times } = await engine.materialize(changedTimesSql, {
    stored,
    computed,
    columns: eventColumns,
  });
  const isChanged = (row: string): string =>
    `EXISTS (SELECT 1 FROM ${times} AS changed WHERE changed.video_id = ${row}.video_id AND changed.fetched_at = ${row}.fetched_at)`;
  const changedRows = (relation: Relation): string =>
    `SELECT ${eventColumns} FROM ${relation} AS event WHERE ${isChanged('event')}`;
  const { relation: changes } = await engine.materialize(`${changedRows(stored)} UNION ALL ${changedRows(computed)}`);
  const spans = await engine.query<Span>(
    `SELECT min(fetched_at) AS "first", max(fetched_at) AS "last" FROM ${times} GROUP BY @day_of_ms(fetched_at)`,
  );
  const candidates = filesInSpans(snapshot.files, 'fetched_at', spans);
  return {
    events: await defineRestored(engine, computed),
    changes,
    replacement: { where: isChanged('old'), candidates, sql: changedRows(computed) },
  };
}
