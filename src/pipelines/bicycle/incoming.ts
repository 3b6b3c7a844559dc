import type { Engine, Relation } from '../../engine/engine.ts';
import type { Input } from '../../input/spec.ts';
import { dayMs, hourMs } from '../../runtime/time.ts';
import { offsetSql, type Span, spanning } from './clock.ts';
import incomingSql from './incoming.sql';

/** Snapshots that have been read, each with its time as an instant. */
export interface Incoming {
  relation: Relation;
  rowCount: number;
  /** The span of the rows in each hour that has any. */
  hours: Span[];
}

/** `at` is the time of rows that have none. */
export async function viewIncoming(engine: Engine, input: Input, timeZone: string, at?: number): Promise<Incoming> {
  const withTime = async (time: string): Promise<Incoming> => {
    const relation = await engine.view(incomingSql, { input: input.rows, at, time });
    const hours = await engine.query<Span>(
      'SELECT min(at_ms) AS "firstMs", max(at_ms) AS "lastMs" FROM {{relation}} GROUP BY @div(at_ms, $hourMs)',
      { relation, hourMs },
    );
    return { relation, rowCount: input.rowCount, hours };
  };
  const day = 'coalesce(crt_dttm, $at)';
  const incoming = await withTime(day);
  const span = spanning(incoming.hours);
  if (!span || !input.layouts.some(({ fields }) => 'crt_hour' in fields)) return incoming;

  const offset = (instant: string): string => offsetSql(timeZone, instant, { ...span, lastMs: span.lastMs + dayMs });
  const time = `(${day} + CAST(round(crt_hour * 3600) AS BIGINT) * 1000)`;
  // `crt_hour` is added only where `crt_dttm` is a local midnight. The offsets correct for a day on which the clocks
  // change, when 08:00 is not eight hours after midnight.
  return withTime(`CASE WHEN crt_hour > 0 AND (${day} + ${offset(day)}) % ${dayMs} = 0
    THEN ${time} + ${offset(day)} - ${offset(time)} ELSE ${day} END`);
}
