import { randomUUID } from 'node:crypto';
import type { Context } from '../../../engine/context.ts';
import { rowsPerFile, scanTable, stageOverwrite, stageReplace } from '../../../engine/tables.ts';
import { commit, type Staged } from '../../../lake/commit.ts';
import { countRows, filesInRange } from '../../../lake/files.ts';
import { type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { continues, positionOf } from '../bronze/state.ts';
import allSightingsSql from './all-sightings.sql';
import changesSql from './changes.sql';
import eventsSql from './events.sql';
import type { SilverSettings } from './settings.ts';
import { byMonth, type EventsState } from './state.ts';
import touchedSightingsSql from './touched-sightings.sql';

export interface EventsUpdate {
  snapshot: Snapshot;
  state: EventsState;
  rowsRead: number;
  /** The revision to which the relation `event_changes` applies, when there is one. */
  changedFrom?: string;
  /** Whether every row was computed afresh, as after `bronze --rebuild`. */
  isRebuilt?: boolean;
}

/** Brings `silver_events` up to date with bronze. */
export async function updateEvents(
  context: Context,
  bronze: Snapshot,
  events: Snapshot,
  { settings, rebuild }: { settings: SilverSettings; rebuild?: boolean },
): Promise<EventsUpdate> {
  const stored = stateOf<EventsState>(events);
  const state: EventsState = { bronze: positionOf(bronze), settings, revision: randomUUID() };
  const earlier = !rebuild && continues(stored?.bronze, state.bronze) ? stored : undefined;
  if (earlier && earlier.bronze.batch >= state.bronze.batch) return { snapshot: events, state: earlier, rowsRead: 0 };

  await scanTable(context.engine, events);
  const { staged, rowsRead } = earlier
    ? await stageChanges(context, bronze, events, settings, earlier.bronze.batch)
    : await stageAll(context, bronze, events, settings);
  const snapshot = await commit(context, events, { operation: 'silver', ...staged, state });
  return { snapshot, state, rowsRead, changedFrom: earlier?.revision, isRebuilt: !earlier };
}

interface StagedEvents {
  staged: Staged;
  rowsRead: number;
}

async function stageAll(
  { engine }: Context,
  bronze: Snapshot,
  events: Snapshot,
  settings: SilverSettings,
): Promise<StagedEvents> {
  const rowsRead = countRows(bronze.files) ?? 0;
  await scanTable(engine, bronze);
  await engine.view('all_sightings', allSightingsSql);
  const params = { ...settings, sightings: 'all_sightings' };
  const splitBy = rowsRead > rowsPerFile ? byMonth('fetched_at') : undefined;
  return { staged: await stageOverwrite(engine, events, { sql: eventsSql, params, splitBy }), rowsRead };
}

/** Sightings that arrive in order are only appended. A video's old rows are rewritten when a late one revises them. */
async function stageChanges(
  { engine }: Context,
  bronze: Snapshot,
  events: Snapshot,
  settings: SilverSettings,
  afterBatch: number,
): Promise<StagedEvents> {
  await scanTable(engine, bronze, { files: filesInRange(bronze.files, 'ingest_batch', afterBatch + 1) });
  await engine.view('touched_sightings', touchedSightingsSql, { afterBatch });
  await engine.materialize('touched_events', eventsSql, { ...settings, sightings: 'touched_sightings' });
  await engine.materialize('event_changes', changesSql);
  const [counts] = await engine.query<{ arrived: number; revised: number }>(
    `SELECT (SELECT count(*) FROM touched_events WHERE is_new) AS arrived,
      (SELECT count(*) FROM event_changes WHERE NOT is_new) AS revised`,
  );
  const revisedVideos = '(SELECT video_id FROM event_changes WHERE NOT is_new)';
  const staged = await stageReplace(engine, events, {
    where: `old.video_id IN ${revisedVideos}`,
    candidates: counts!.revised > 0 ? events.files : [],
    sql: `SELECT * FROM touched_events WHERE is_new OR video_id IN ${revisedVideos}`,
    splitBy: byMonth('fetched_at'),
    rowCount: counts!.arrived,
  });
  return { staged, rowsRead: counts!.arrived };
}
