// Computes again the events of videos that cannot go on from their state, as after a late row or a wrong reading.
import type { Engine, Relation } from '../../../engine/engine.ts';
import { filesInSpans, type Span } from '../../../engine/file-spans.ts';
import { type Replacement, type Rows, scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { eventsTable } from '../tables.ts';
import changedTimesSql from './changed-times.sql';
import { findWrongReadings } from './doubts.ts';
import { defineRestored, judgedEventsQuery, type Rules } from './sightings.ts';

const eventColumns = Object.keys(eventsTable.columns).join(', ');

export const materialize = async (engine: Engine, { sql, params }: Rows): Promise<Relation> =>
  (await engine.materialize(sql, params)).relation;

export const ofVideos = (rows: Relation, videos: Relation | string, join = 'SEMI'): string =>
  `SELECT wanted.* FROM ${rows} AS wanted ${join} JOIN ${videos} AS listed ON listed.video_id = wanted.video_id`;

/** The videos with a reading to set aside, if any. Only those with an abrupt one are looked at. */
export async function findMisreadVideos(engine: Engine, events: Relation): Promise<Relation | undefined> {
  const abrupt = await engine.materialize(`SELECT DISTINCT video_id FROM ${events} WHERE is_abrupt`);
  if (abrupt.rows === 0) return undefined;
  const theirs = await materialize(engine, {
    sql: `SELECT video_id, ts, fetched_at, view_count, like_count, comment_count FROM (${ofVideos(events, abrupt.relation)}) AS theirs`,
  });
  const readings = await findWrongReadings(engine, { sightings: theirs });
  const misread = await engine.materialize(`SELECT DISTINCT video_id FROM ${readings} WHERE set_aside IS NOT NULL`);
  return misread.rows > 0 ? misread.relation : undefined;
}

interface Revision {
  /** All the events of the videos, with their counts. */
  events: Relation;
  changes: Relation;
  setAside: Relation;
  replacement: Pick<Replacement, 'where' | 'candidates' | 'sql'>;
}

/** The new events of the videos that go on from their state, with the revision of those that are reopened. */
export async function mergeReopened(
  engine: Engine,
  snapshot: Snapshot,
  rules: Rules,
  { reopened, arrived, newEvents, touched }: Record<'reopened' | 'arrived' | 'newEvents' | 'touched', Relation>,
): Promise<Revision & { earlier: Relation }> {
  const [oldest] = await engine.query<{ seen: number | null }>(`SELECT min(first_seen) AS seen FROM ${reopened}`);
  const files = oldest!.seen === null ? [] : filesInRange(snapshot.files, 'fetched_at', oldest!.seen);
  const theirs = await engine.view(ofVideos(arrived, reopened));
  const revision = await reviseEvents(engine, { ...snapshot, files }, reopened, rules, theirs);
  const continued = `SELECT ${eventColumns} FROM (${ofVideos(newEvents, reopened, 'ANTI')}) AS continued`;
  const withContinued = (rows: Relation): Promise<Relation> =>
    engine.view(`${continued} UNION ALL SELECT ${eventColumns} FROM ${rows}`);
  return {
    earlier: await engine.view(ofVideos(touched, reopened, 'ANTI')),
    events: await withContinued(revision.events),
    changes: await withContinued(revision.changes),
    setAside: revision.setAside,
    replacement: { ...revision.replacement, sql: `${continued} UNION ALL ${revision.replacement.sql}` },
  };
}

/** A late or wrong row mostly changes only the row after it, so only the files of the rows that differ are rewritten. */
export async function reviseEvents(
  engine: Engine,
  snapshot: Snapshot,
  videos: Relation,
  rules: Rules,
  arrived?: Relation,
): Promise<Revision> {
  const stored = await materialize(engine, { sql: ofVideos(await scanTable(engine, snapshot), videos) });
  const kept = await defineRestored(engine, stored);
  const computed = await materialize(engine, await judgedEventsQuery(engine, { arrived, kept }, rules));
  const times = await materialize(engine, {
    sql: changedTimesSql,
    params: { stored, computed, columns: eventColumns },
  });
  const isChanged = (row: string): string =>
    `EXISTS (SELECT 1 FROM ${times} AS changed WHERE changed.video_id = ${row}.video_id AND changed.fetched_at = ${row}.fetched_at)`;
  const changedRows = (relation: Relation): string =>
    `SELECT ${eventColumns} FROM ${relation} AS event WHERE ${isChanged('event')}`;
  const spans = await engine.query<Span>(
    `SELECT min(fetched_at) AS "first", max(fetched_at) AS "last" FROM ${times} GROUP BY @day_of_ms(fetched_at)`,
  );
  const events = await defineRestored(engine, computed);
  return {
    events,
    changes: await materialize(engine, { sql: `${changedRows(stored)} UNION ALL ${changedRows(computed)}` }),
    setAside: await engine.view(
      `SELECT event.* FROM (SELECT * FROM ${events} WHERE set_aside IS NOT NULL) AS event ANTI JOIN ${stored} AS old
       ON old.video_id = event.video_id AND old.fetched_at = event.fetched_at AND old.set_aside IS NOT NULL`,
    ),
    replacement: {
      where: isChanged('old'),
      candidates: filesInSpans(snapshot.files, 'fetched_at', spans),
      sql: changedRows(computed),
    },
  };
}
