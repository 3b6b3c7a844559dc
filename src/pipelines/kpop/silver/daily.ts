import type { Engine, Relation } from '../../../engine/engine.ts';
import { scanTable, stageOverwrite, stageReplace } from '../../../engine/tables.ts';
import type { Staged } from '../../../lake/commit.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { dayMs } from '../../../runtime/time.ts';
import { filesInSpans, spanOfAll } from '../files.ts';
import dailySql from './daily.sql';
import type { EventsUpdate } from './events.ts';

export const defineDaily = (engine: Engine, events: Relation): Promise<Relation> => engine.view(dailySql, { events });

/** The change that brings the artists' daily totals up to date with the events. */
export async function stageDaily(engine: Engine, daily: Snapshot, { events, changes }: EventsUpdate): Promise<Staged> {
  if (!changes) {
    const all = await scanTable(engine, events);
    return stageOverwrite(engine, daily, { sql: dailySql, params: { events: all } });
  }

  // Each day fetched that has a changed event is computed again. In a daily run that is only today.
  const rows = await engine.query<{ day: string }>(`SELECT DISTINCT @day_of_ms(fetched_at) AS day FROM ${changes}`);
  if (rows.length === 0) return { add: [], remove: [] };
  const spans = rows.map(({ day }) => ({ first: Date.parse(day), last: Date.parse(day) + dayMs - 1 }));
  const days = rows.map(({ day }) => `DATE '${day}'`).join(', ');
  const nearby = await scanTable(engine, events, {
    files: filesInSpans(events.files, 'fetched_at', spans),
  });
  const staleEvents = await engine.view(
    `SELECT * FROM ${nearby} WHERE fetched_at BETWEEN $first AND $last AND @day_of_ms(fetched_at) IN (${days})`,
    { ...spanOfAll(spans) },
  );
  return stageReplace(engine, daily, {
    where: `old.fetched_day IN (${days})`,
    candidates: filesInSpans(daily.files, 'fetched_day', spans),
    sql: dailySql,
    params: { events: staleEvents },
  });
}
