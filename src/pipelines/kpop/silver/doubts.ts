// Counts that do not mean what they say: one wrong reading, the zeros of a waiting premiere, and a source that froze.
//
// Judging a reading takes its neighbours, which a routine run does not read. So events.sql only marks a reading as
// abrupt, and the few videos with such a mark are computed again from all their sightings. Whatever the rules here could
// change must therefore be abrupt, or follow an abrupt reading.
import type { Engine, Relation } from '../../../engine/engine.ts';
import { filesInSpans, type Span } from '../../../engine/file-spans.ts';
import { noRowsSql, type Params } from '../../../engine/sql.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { dayMs, hourMs, minuteMs } from '../../../runtime/time.ts';
import { maxIntervalMs } from './measuring.ts';
import openingsSql from './openings.sql';
import setAsideSql from './set-aside.sql';

/** A video that is first seen with zero views this soon after its listing has not opened yet. */
export const maxWaitMs = 30 * dayMs;

const columnOf = { views: 'view_count', likes: 'like_count', comments: 'comment_count' };
type Counter = keyof typeof columnOf;
const anyCounter = (test: (counter: Counter) => string): string =>
  `(${(Object.keys(columnOf) as Counter[]).map((counter) => `(${test(counter)})`).join(' OR ')})`;

/** Counts waver as YouTube checks them, and spam comments come and go, so a smaller difference contradicts nothing. */
const leastDifference = { views: 100, likes: 1000, comments: 1000 };
const exceeds = (counter: Counter, high: string, low: string, percent = 105): string =>
  `${high} - ${low} >= ${leastDifference[counter]} AND CAST(${high} AS DOUBLE) * 100 >= CAST(${low} AS DOUBLE) * ${percent}`;
const agree = (earlier: string, later: string): string => `${later} >= CAST(${earlier} AS DOUBLE) * 9 / 10`;
/** A first reading has neighbours on one side only, so it takes more to contradict it. */
const firstPercent = 250;

/** Between neighbours that agree: off by half, or by 5%, 1,000 and ten times the gain from one to the other. */
function contradicts(counter: Counter, high: string, low: string): string {
  const [former, latter] = [`former.${counter}`, `latter.${counter}`];
  return `${agree(former, latter)} AND ${exceeds(counter, high, low)}
    AND (${exceeds(counter, high, low, 150)} OR (${high} - ${low}) / 10 > greatest(abs(${latter} - ${former}), 100))`;
}

const isFirst = (counter: Counter): string =>
  `former."time" IS NULL AND ${agree(`latter.${counter}`, `third.${counter}`)}`;

const isTooHigh = anyCounter(
  (counter) => `${contradicts(counter, `own.${counter}`, `greatest(former.${counter}, latter.${counter})`)}
    OR ${isFirst(counter)} AND ${exceeds(counter, `own.${counter}`, `greatest(latter.${counter}, third.${counter})`, firstPercent)}`,
);

/** A first reading is too low if a video that is not new leaps from it, and then at once goes on at a tenth of the pace. */
const isTooLow = anyCounter(
  (counter) => `${contradicts(counter, `least(former.${counter}, latter.${counter})`, `own.${counter}`)}
    OR ${isFirst(counter)} AND ${exceeds(counter, `latter.${counter}`, `own.${counter}`, firstPercent)}
    AND NOT may_be_new AND latter."time" - fetched_at <= ${maxIntervalMs}
    AND CAST(latter.${counter} - own.${counter} AS DOUBLE) * (third."time" - latter."time")
      > CAST(third.${counter} - latter.${counter} AS DOUBLE) * (latter."time" - fetched_at) * 10`,
);

/** For events.sql: a count that fell, or a second one that leapt. It marks the first real count after zeros itself. */
const isAbrupt = `view_count > 0 AND (${anyCounter((counter) => {
  const [own, point] = [columnOf[counter], `point_${counter}`];
  return `${own} > 0 AND ${exceeds(counter, point, own)} OR earlier_pace IS NULL AND ${point} > 0
    AND ${exceeds(counter, own, point, firstPercent)} AND coalesce(point_at - ts > ${maxIntervalMs}, true)`;
})})`;

/** What was found in all the sightings of some videos. */
export interface Verdicts {
  setAside: Relation;
  openings: Relation;
}

/** See set-aside.sql. `sightings` has its parameter of that name, and what that needs. */
export async function findWrongReadings(engine: Engine, sightings: Params): Promise<Relation> {
  const hasFallen = anyCounter((counter) => exceeds(counter, `former.${counter}`, `own.${counter}`));
  const rules = { isTooHigh, isTooLow, hasFallen, maxIntervalMs };
  return (await engine.materialize(setAsideSql, { ...sightings, ...rules })).relation;
}

/** See openings.sql. It sorts nothing, so it is cheap even for all of bronze. */
export async function findOpenings(engine: Engine, sightings: Params): Promise<Relation> {
  // A new upload's counter may read zero for a while.
  const rules = { maxIntervalMs, maxWaitMs, counterLagMs: hourMs };
  return (await engine.materialize(openingsSql, { ...sightings, ...rules })).relation;
}

/** The parameters by which events.sql marks doubtful readings, and applies the verdicts on them if there are any yet. */
export function doubtParams({ kind }: Engine, frozenHours: number[], verdicts?: Partial<Verdicts>): Params {
  const counts = { view_count: 'long', like_count: 'long', comment_count: 'long' } as const;
  const noneAside = noRowsSql({ video_id: 'string', fetched_at: 'long', ...counts, set_aside: 'string' }, kind);
  const noOpenings = noRowsSql({ video_id: 'string', opened_at: 'long', is_estimated: 'boolean' }, kind);
  return {
    setAside: verdicts?.setAside ?? `(${noneAside})`,
    openings: verdicts?.openings ?? `(${noOpenings})`,
    isAbrupt,
    startsFrozen: isInHours('point_at', frozenHours),
    meetsFrozen: `(${isInHours('fetched_at', frozenHours)} OR ${isInHours('next_fetched_at', frozenHours)})`,
    // YouTube itself repeats a count for some minutes.
    busyIntervalMs: 50 * minuteMs,
    busyViews: 100,
  };
}

export const isInHours = (time: string, hours: number[]): string =>
  hours.length === 0 ? 'false' : `coalesce(@div(${time}, ${hourMs}) IN (${hours.join(', ')}), false)`;

const frozenHoursSql = `
  SELECT @div(fetched_at, ${hourMs}) AS "hour"
  FROM {{events}}
  WHERE fetched_at BETWEEN $first AND $last AND stood_still IS NOT NULL
  GROUP BY 1
  HAVING count(CASE WHEN stood_still THEN 1 END) >= 3 AND 10 * count(CASE WHEN stood_still THEN 1 END) >= 9 * count(*)`;

/** The hours in which nine in ten busy videos stood still, and at least three: `known`, with those in `span` judged anew. */
export async function findFrozenHours(
  engine: Engine,
  events: Snapshot,
  known: number[],
  span: Span,
): Promise<number[]> {
  const first = Math.floor(span.first / hourMs) * hourMs;
  const last = (Math.floor(span.last / hourMs) + 1) * hourMs - 1;
  const found = await engine.query<{ hour: number }>(frozenHoursSql, {
    events: await scanTable(engine, events, { files: filesInRange(events.files, 'fetched_at', first, last) }),
    first,
    last,
  });
  const others = known.filter((hour) => hour * hourMs < first || hour * hourMs > last);
  return [...others, ...found.map(({ hour }) => hour)].sort((a, b) => a - b);
}

/** SQL of the videos that have an event in any of the hours. */
export async function videosSeenIn(engine: Engine, events: Snapshot, hours: number[]): Promise<string> {
  const spans = hours.map((hour) => ({ first: hour * hourMs, last: (hour + 1) * hourMs - 1 }));
  const rows = await scanTable(engine, events, { files: filesInSpans(events.files, 'fetched_at', spans) });
  return `SELECT video_id FROM ${rows} WHERE ${isInHours('fetched_at', hours)}`;
}
