import type { Engine } from '../../../engine/engine.ts';
import { stageOverwrite, stageReplace } from '../../../engine/tables.ts';
import type { Staged } from '../../../lake/commit.ts';
import { filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { dayMs } from '../../../runtime/time.ts';
import dailySql from './daily.sql';
import type { EventsUpdate } from './events.ts';
import { dailyState } from './state.ts';

/** The change that brings the daily totals up to date with the relation `silver_events`. */
export async function stageDaily(engine: Engine, daily: Snapshot, events: EventsUpdate): Promise<Staged> {
  const revision = dailyState(daily)?.revision;
  if (revision === events.state.revision) return { add: [], remove: [] };
  if (revision === undefined || revision !== events.changedFrom) {
    return stageOverwrite(engine, daily, { sql: dailySql, params: { events: 'silver_events' } });
  }

  // A day fetched is the unit: its rows arrive together, so it is nearly always the newest.
  const rows = await engine.query<{ day: string }>('SELECT DISTINCT @day_of_ms(fetched_at) AS day FROM event_changes');
  if (rows.length === 0) return { add: [], remove: [] };
  const days = rows.map((row) => row.day).sort();
  const [first, last] = [Date.parse(days[0]!), Date.parse(days.at(-1)!)];
  const staleDays = '(SELECT @day_of_ms(fetched_at) FROM event_changes)';
  await engine.materialize(
    'stale_day_events',
    `SELECT artist, author_id, event_ts, fetched_at, gain, is_first FROM silver_events
     WHERE fetched_at >= $first AND fetched_at < $end AND @day_of_ms(fetched_at) IN ${staleDays}`,
    { first, end: last + dayMs },
  );
  return stageReplace(engine, daily, {
    where: `old.fetched_day IN ${staleDays}`,
    candidates: filesInRange(daily.files, 'fetched_day', first, last),
    sql: dailySql,
    params: { events: 'stale_day_events' },
  });
}
