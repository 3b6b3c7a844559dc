// The dashboard's catalog. It keeps in memory the two small parts of `silver_events` that a video's page shows.
import { type Relation, withScope } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { dayMs } from '../../../runtime/time.ts';
import type { Reader } from '../../../web/reader.ts';
import { creditsTable } from '../artists/tables.ts';
import { premieresTable } from '../bronze/tables.ts';
import { type Catalog, openCatalog } from '../release/catalog.ts';
import countsSql from '../release/counts.sql';
import {
  anyAge,
  type CountReader,
  type CountsRow,
  fileCountReader,
  firstMonthReach,
  readCounts,
  restoreCounts,
  storedCounts,
} from '../release/counts.ts';
import type { Measurements } from '../silver/measurements.ts';
import { dailyTable, eventsTable, videosTable } from '../tables.ts';
import { cachedRows } from './file-cache.ts';
import { dictionaryOf, namesStamp, tableStamps } from './status.ts';

/** A page's 30 days of counts, for any video that was read in the lake's last week. */
const recentMs = 37 * dayMs;
const countColumns = 'video_id, fetched_at, published_ts, view_count, like_count, is_measuring_point, is_expired';

/** A video is compared with releases from the lake's whole life. */
const youngCounts = { name: 'young_counts', sql: countsSql, params: { maxAge: firstMonthReach } };
/** Needed only once retention has expired some of them. */
const youngEvents = {
  name: 'young_events',
  sql: `SELECT ${countColumns}, count_changes FROM {{rows}} WHERE fetched_at - published_ts <= $firstMonthReach`,
  params: { firstMonthReach },
};
const recentEvents = { name: 'recent_events', sql: `SELECT ${countColumns} FROM {{rows}}`, onlyNeeded: true };

const chosenSql = 'SELECT * FROM {{rows}} WHERE video_id IN (SELECT video_id FROM {{chosen}})';

export async function catalogOf(reader: Reader): Promise<Catalog> {
  const stamps = [
    ...(await tableStamps(reader, [dailyTable, eventsTable, videosTable, premieresTable, creditsTable])),
    await namesStamp(reader),
  ];
  return reader.remember('catalog', stamps, async (reader) =>
    openCatalog(reader, await dictionaryOf(reader), (silver) => cachedCountReader(reader, silver)),
  );
}

async function cachedCountReader(reader: Reader, silver: Measurements): Promise<CountReader> {
  const fromFiles = fileCountReader(reader.local, silver);
  const { events } = silver.tables;
  const recentFrom = (silver.state?.lastFetchedAt ?? 0) - recentMs;
  const young = await cachedRows(reader, youngCounts, events);
  const recent = await cachedRows(reader, recentEvents, events, filesInRange(events.files, 'fetched_at', recentFrom));

  return {
    firstMonths: (videos) =>
      withScope(reader.local, async (local) => {
        const chosen = await local.load({ video_id: 'string' }, [videos.map(({ video_id }) => [video_id])]);
        const stored = storedCounts(await local.query<CountsRow>(chosenSql, { rows: young, chosen }));
        return (
          stored ?? restoreCounts(local, await defineYoungEvents({ ...reader, local }, events, chosen), firstMonthReach)
        );
      }),
    since: (videos, time) =>
      withScope(reader.local, async (local) => {
        if (time < recentFrom) return fromFiles.since(videos, time);
        const sql = 'SELECT * FROM {{recent}} WHERE video_id IN ($ids) AND fetched_at >= $time';
        const rows = await local.view(sql, { recent, ids: videos.map(({ video_id }) => video_id), time });
        return (await readCounts(local, rows, anyAge)) ?? fromFiles.since(videos, time);
      }),
  };
}

/** The empty relation adds the columns that are not cached, as nulls. */
async function defineYoungEvents(reader: Reader, events: Snapshot, chosen: Relation): Promise<Relation> {
  return reader.local.view(`${chosenSql} UNION ALL BY NAME SELECT * FROM {{empty}}`, {
    rows: await cachedRows(reader, youngEvents, events),
    chosen,
    empty: await scanTable(reader.local, events, { files: [] }),
  });
}
