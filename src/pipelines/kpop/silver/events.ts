// Stages the two tables that come straight from bronze: `silver_events` and `videos`.
import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import { byMonth, hotSplitRows, releaseDays, smallWriteRows, type Span } from '../../../engine/file-spans.ts';
import { rowsPerFile, scanTable, stageOverwrite, stageReplace, withStaged } from '../../../engine/tables.ts';
import type { AddFile } from '../../../lake/actions.ts';
import type { Staged } from '../../../lake/commit.ts';
import { countRows, filesInRange, keyOf, statsOf } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { dayMs } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { findFrozenHours, findOpenings, isInHours, maxWaitMs, videosSeenIn } from './doubts.ts';
import reopenedVideosSql from './reopened-videos.sql';
import { findMisreadVideos, materialize, mergeReopened, ofVideos, reviseEvents } from './revise.ts';
import {
  defineAllSightings,
  defineRestored,
  defineSightings,
  eventsQuery,
  noVideos,
  type Rules,
  sightingParams,
} from './sightings.ts';
import type { SilverTables } from './state.ts';
import videosSql from './videos.sql';

export interface EventsUpdate {
  staged: Staged;
  /** `silver_events` with that change. */
  events: Snapshot;
  rowsRead: number;
  frozenHours: number[];
  /** The events that were added or revised, as they were and as they are. Absent when all were computed. */
  changes?: Relation;
  /** The events that this update has set aside. */
  setAside?: Relation;
  stageVideos(): Promise<Staged>;
}

type Attempt = Omit<EventsUpdate, 'events' | 'frozenHours'>;

/**
 * A video's first gain is dated at its publication, which may be years back. Those rows get files of their own, so that
 * the other files each cover a short stretch of event time.
 */
export const eventsLayout = `2 * ${byMonth('fetched_at')} + CASE WHEN event_ts < fetched_at THEN 1 ELSE 0 END`;

const isRelease = `is_waiting OR @epoch_ms(last_seen) - @epoch_ms(published_at) < ${releaseDays * dayMs}`;
/** Videos that are no longer fetched settle in files that no run rewrites. Releases, which hourly runs do, are apart. */
export const videosLayout = `2 * ${byMonth('@epoch_ms(last_seen)')} + CASE WHEN ${isRelease} THEN 1 ELSE 0 END`;

/** Computes all events, from bronze and from what `stored` kept of expired rows, as a change to `tables`. */
export async function stageAllEvents(
  context: Context,
  bronze: Snapshot,
  stored: SilverTables,
  tables: SilverTables,
  firstRules: Rules,
): Promise<EventsUpdate> {
  const { engine } = context;
  const { rows, sightings, expiredVideos } = await defineAllSightings(context, bronze, stored);
  const rowsRead = countRows(bronze.files) ?? 0;
  const splitBy = rowsRead > smallWriteRows ? eventsLayout : undefined;
  const openings = await findOpenings(engine, sightingParams(sightings));
  async function withCounts(snapshot: Snapshot): Promise<Relation> {
    const events = await scanTable(engine, snapshot);
    return sightings.kept ? defineRestored(engine, events) : events;
  }

  return settleFrozenHours(engine, tables.events, firstRules, 'all', async (rules) => {
    const all = eventsQuery(engine, sightings, rules, { verdicts: { openings } });
    const first = await stageOverwrite(engine, tables.events, { ...all, splitBy });
    let events = withStaged(tables.events, first);
    const misread = await findMisreadVideos(engine, await withCounts(events));
    const revision = misread && (await reviseEvents(engine, events, misread, rules));
    if (revision) {
      const second = await stageReplace(engine, events, { ...revision.replacement, splitBy, splitAbove: 0 });
      await discard(events, second.remove);
      events = withStaged(events, second);
    }

    async function stageVideos(): Promise<Staged> {
      const params = {
        ...videoParams(rules),
        events: await withCounts(events),
        earlier: noVideos(engine),
        bronze: rows,
      };
      return stageOverwrite(engine, tables.videos, {
        sql: videosSql,
        params: { ...params, described: expiredVideos },
        splitBy: rowsRead > rowsPerFile ? videosLayout : rowsRead > hotSplitRows ? `(${videosLayout}) % 2` : undefined,
      });
    }
    return { staged: { ...first, add: events.files }, rowsRead, setAside: revision?.setAside, stageVideos };
  });
}

/** Sightings that come in order go on from their video's state. Only a reopened video's earlier events are read. */
export async function stageNewEvents(
  { engine, local }: Context,
  bronze: Snapshot,
  tables: SilverTables,
  firstRules: Rules,
  { afterBatch, hasNewCorrections }: { afterBatch: number; hasNewCorrections: boolean },
): Promise<EventsUpdate> {
  const [recentBronze, storedVideos] = await together(
    scanTable(engine, bronze, { files: filesInRange(bronze.files, 'ingest_batch', afterBatch + 1) }),
    scanTable(engine, tables.videos),
  );
  const unread = `SELECT * FROM ${recentBronze} WHERE ingest_batch > ${afterBatch}`;
  const corrected = [
    `SELECT video_id FROM ${firstRules.corrections}`,
    `SELECT video_id FROM ${storedVideos} WHERE title_kind IS NOT NULL`,
  ];

  return settleFrozenHours(engine, tables.events, firstRules, 'staged', async (rules) => {
    const rejudged = differing(firstRules.frozenHours, rules.frozenHours);
    const otherReasons = [
      ...(hasNewCorrections ? corrected : []),
      ...(rejudged.length > 0 ? [await videosSeenIn(engine, tables.events, rejudged)] : []),
    ]
      .map((sql) => ` UNION ${sql}`)
      .join('');
    const [{ relation: rows, rows: rowsRead }, { relation: touched, rows: touchedCount }, [seen]] = await together(
      engine.materialize(unread),
      engine.materialize(ofVideos(storedVideos, `(SELECT video_id FROM (${unread}) AS unread${otherReasons})`)),
      engine.query<{ videos: number }>(`SELECT count(DISTINCT video_id) AS videos FROM (${unread}) AS unread`),
    );
    const arrived = await defineSightings(engine, rows);
    const batch = { earlier: touched, isAlone: seen!.videos === rowsRead };
    const newEvents = await materialize(engine, eventsQuery(engine, { arrived }, rules, batch));
    const isFrozen = (time: string): string => isInHours(time, rules.frozenHours);
    const reopened = await engine.materialize(reopenedVideosSql, {
      arrived,
      newEvents,
      otherReasons,
      videos: touched,
      other: otherArtist,
      beginsFreeze: `(${isFrozen('arrived.fetched_at')} AND NOT ${isFrozen('state.last_row_at')})`,
    });

    const appended = { where: 'false', candidates: [], sql: `SELECT * FROM ${newEvents}` };
    const { earlier, events, changes, replacement, setAside } =
      reopened.rows === 0
        ? { earlier: touched, events: newEvents, changes: newEvents, replacement: appended, setAside: undefined }
        : await local.withCores('all', () =>
            mergeReopened(engine, tables.events, rules, { reopened: reopened.relation, arrived, newEvents, touched }),
          );
    const layout = { splitBy: eventsLayout, rowCount: rowsRead, splitAbove: smallWriteRows };

    // A run that follows a few videos is likely to be repeated, so they get a file of their own whatever their age.
    const isFew = 10 * touchedCount < (countRows(tables.videos.files) ?? 0);
    const stageVideos = (): Promise<Staged> =>
      stageReplace(engine, tables.videos, {
        where: `old.video_id IN (SELECT video_id FROM ${touched})`,
        sql: videosSql,
        params: { ...videoParams(rules), events, earlier, bronze: rows, described: touched },
        splitBy: isFew
          ? `CASE WHEN video_id IN (SELECT video_id FROM ${rows}) THEN -1 ELSE ${videosLayout} END`
          : videosLayout,
        rewritesCandidates: touchedCount === countRows(tables.videos.files),
        rowCount: rowsRead,
        splitAbove: hotSplitRows,
      });
    const staged = await stageReplace(engine, tables.events, { ...replacement, ...layout });
    return { staged, rowsRead, changes, setAside, stageVideos };
  });
}

/** Frozen hours show only in the events, and then change them, so an attempt that finds others is made again. */
async function settleFrozenHours(
  engine: Engine,
  base: Snapshot,
  firstRules: Rules,
  judged: 'all' | 'staged',
  attempt: (rules: Rules) => Promise<Attempt>,
): Promise<EventsUpdate> {
  const first = await attempt(firstRules);
  const events = withStaged(base, first.staged);
  const span = fetchSpanOf(first.staged.add);
  const known = judged === 'all' ? [] : firstRules.frozenHours;
  const frozenHours = span ? await findFrozenHours(engine, events, known, span) : known;
  if (differing(firstRules.frozenHours, frozenHours).length === 0) return { ...first, events, frozenHours };
  await discard(base, first.staged.add);
  const second = await attempt({ ...firstRules, frozenHours });
  return { ...second, events: withStaged(base, second.staged), frozenHours };
}

function fetchSpanOf(files: readonly AddFile[]): Span | undefined {
  if (files.length === 0) return undefined;
  const stats = files.map(statsOf);
  return {
    first: Math.min(...stats.map(({ minValues }) => Number(minValues?.fetched_at ?? 0))),
    last: Math.max(...stats.map(({ maxValues }) => Number(maxValues?.fetched_at ?? 2 ** 52))),
  };
}

function differing(some: number[], others: number[]): number[] {
  const [first, second] = [new Set(some), new Set(others)];
  return [...some.filter((hour) => !second.has(hour)), ...others.filter((hour) => !first.has(hour))];
}

/** Removes staged files that will not be committed. */
const discard = (base: Snapshot, files: readonly AddFile[]): Promise<void> =>
  base.store.remove(files.map((file) => keyOf(base, file)));

const videoParams = ({ corrections }: Rules): { corrections: Relation; maxWaitMs: number } => ({
  corrections,
  maxWaitMs,
});
