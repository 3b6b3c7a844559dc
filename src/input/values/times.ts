// Times that a cell alone does not settle: those from outside the rows, ages such as `3일 전`, and the order of a date.
import type { Relation } from '../../engine/engine.ts';
import { identifier, typeName } from '../../engine/sql.ts';
import { dayMs, dayOf, hourMs } from '../../runtime/time.ts';
import { timeTextInName } from '../columns/file-time.ts';
import { mapFlag, quoted } from '../notes.ts';
import { type Part, perFileSql } from '../rows/part.ts';
import { dataTypes, isTyped, nonstandardColumn } from '../rows/typing.ts';
import type { Reading } from '../source.ts';
import type { Field } from '../spec.ts';
import { type Moment, readAge, readDate, subtractAge } from './dates.ts';
import type { Evidence } from './interpret.ts';

/** A day written without its hour, in a zone that we do not know, may seem this much earlier than it was. */
export const dayAndZoneMs = 38 * hourMs;
const maxPairs = 10_000;

/** Fills in the values that the files' layouts assume. */
export async function fillAssumed({ context, spec }: Reading, staged: Relation, parts: readonly Part[]): Promise<void> {
  for (const [index, { name, type }] of spec.fields.entries()) {
    const valueOf = (part: Part): number | string | null => part.source?.layout?.assumed[name] ?? null;
    if (parts.every((part) => valueOf(part) === null)) continue;
    await context.local.query(
      `UPDATE {{staged}} SET ${identifier(name)} = {{value}}
      WHERE ${identifier(name)} IS NULL AND ${nonstandardColumn(index)} IS NULL`,
      { staged, value: perFileSql(parts, type === 'instant' ? 'BIGINT' : 'VARCHAR', valueOf) },
    );
  }
}

/** A field of the staged table as text: as written if that is unusual, and else its value. */
function textSql({ spec }: Reading, field: Field): string {
  const value = `CAST(${identifier(field.name)} AS VARCHAR)`;
  return isTyped(field) ? `coalesce(${nonstandardColumn(spec.fields.indexOf(field))}, ${value})` : value;
}

/** Where a file's dates fit several orders, keeps those in which no time precedes the one that it must follow. */
export async function narrowDateOrders(
  reading: Reading,
  staged: Relation,
  part: Part,
  evidence: Evidence,
): Promise<void> {
  const { context, spec, options } = reading;
  for (const shape of options.dateOrder ? [] : ['year-last', 'short-year']) {
    const settle = (order: string, why: string): void => {
      evidence.set(shape, [order]);
      const message = `read dates in ${order} order, ${why}`;
      reading.notes.push({ kind: 'guess', message, fix: `--date-order ${order}`, sources: [part.name] });
    };
    const open = (): string[] => evidence.get(shape) ?? [];
    for (const later of spec.fields) {
      const earlier = spec.fields.find(({ name }) => name === later.notBefore);
      if (!earlier || open().length < 2) continue;
      const pairs = await context.local.query<{ first: string; second: string }>(
        `SELECT DISTINCT ${textSql(reading, earlier)} AS "first", ${textSql(reading, later)} AS "second" FROM {{staged}}
        WHERE _file = ${part.index} AND "first" IS NOT NULL AND "second" IS NOT NULL ORDER BY ALL LIMIT ${maxPairs}`,
        { staged },
      );
      const instant = (text: string, order: string): number =>
        readDate(text).readings.find((it, _at, all) => all.length === 1 || it.order === order)?.instant ?? NaN;
      const possible = open().filter((order) =>
        pairs.every(({ first, second }) => {
          const [start, end] = [instant(first, order), instant(second, order)];
          return !(end + dayAndZoneMs < start) && !(later.notFuture && end > context.now() + dayMs);
        }),
      );
      if (possible.length === 1) settle(possible[0]!, `the only one in which ${later.name} follows ${earlier.name}`);
      else if (possible.length > 1) evidence.set(shape, possible);
    }
    const isKorean = part.source?.layout?.columns.some((column) => /[가-힣]/.test(column));
    if (isKorean && open().length > 1 && open().includes('ymd')) settle('ymd', 'as is usual under Korean headers');
  }
}

/** Dates the ages in a field from the time at which their row was read, or else from the date in the file's name. */
export async function resolveAges(
  reading: Reading,
  staged: Relation,
  parts: readonly Part[],
  field: Field,
): Promise<void> {
  const { context, spec, options } = reading;
  const anchorField = spec.fields.find(({ name }) => name === field.relativeTo)!;
  const [written, anchorText] = [
    nonstandardColumn(spec.fields.indexOf(field)),
    `CAST(${identifier(anchorField.name)} AS VARCHAR)`,
  ];
  const found = await context.local.query<{ file: number; spelling: string; anchor: string | null }>(
    `SELECT DISTINCT _file AS file, ${written} AS spelling, ${anchorText} AS anchor FROM {{staged}}
    WHERE ${written} IS NOT NULL AND ${identifier(field.name)} IS NULL ORDER BY ALL`,
    { staged },
  );
  const { utcOffsetMinutes, timeZone } = spec;
  const anchorOf = (cell: string | null, part: Part): (Moment & { sinceMidnight: number }) | undefined => {
    const text = cell ?? timeTextInName(part.name, { dateOrder: options.dateOrder, epochs: true });
    if (text === undefined) return undefined;
    const { readings } = readDate(text, { utcOffsetMinutes, timeZone });
    const moment = readings.length === 1 ? readings[0] : readings.find(({ order }) => order === options.dateOrder);
    return moment && { ...moment, sinceMidnight: timeOfDay(text) };
  };

  const meanings: unknown[][] = [];
  const [dated, undated] = [new Map<string, string>(), new Map<string, string>()];
  for (const { file, spelling, anchor } of found) {
    const age = readAge(spelling);
    if (!age) continue;
    const moment = anchorOf(anchor, parts[file]!);
    (moment ? dated : undated).set(parts[file]!.name, spelling);
    if (!moment) continue;
    // `5 hours ago` at 02:00+09:00 is the day before, so days are counted on the anchor's own clock and not in UTC.
    const wallClock = moment.day + moment.sinceMidnight;
    const value = field.type === 'date' ? dayOf(subtractAge(wallClock, age)) : subtractAge(moment.instant, age);
    meanings.push([file, spelling, anchor, `${value}`]);
  }

  const example = (ages: Map<string, string>): string =>
    `${field.name} has ages such as ${quoted([...ages.values()][0]!)}`;
  if (dated.size > 0) {
    const message = `${example(dated)}, which were counted back from when the row was read and are only as exact as their unit`;
    reading.notes.push({ kind: 'guess', field: field.name, message, sources: [...dated.keys()] });
  }
  if (undated.size > 0) {
    const message = `${example(undated)} but no ${anchorField.name} to count back from, so those dates are unknown`;
    const fix = `${mapFlag(anchorField.name)}, or a date in the file's name`;
    reading.notes.push({ kind: 'warning', field: field.name, message, fix, sources: [...undated.keys()] });
  }

  const columns = { file: 'integer', spelling: 'string', anchor: 'string', meaning: 'string' } as const;
  const ages = await context.local.load(columns, [meanings]);
  await context.local.query(
    `UPDATE {{staged}} AS s SET ${identifier(field.name)} = CAST(a.meaning AS ${typeName(dataTypes[field.type], 'duckdb')})
    FROM {{ages}} AS a
    WHERE a.file = s._file AND a.spelling = s.${written} AND coalesce(a.anchor, '') = coalesce(${anchorText}, '')`,
    { staged, ages },
  );
}

/** The time since midnight as written, whatever its zone. Noon for a day without an hour. */
function timeOfDay(text: string): number {
  const withoutZone = text.replace(/(?<=:\d\d(\.\d+)?) ?(z|[a-z]{3}|[+-]\d\d:?(\d\d)?)$/i, '');
  const [moment] = readDate(withoutZone).readings;
  return moment && /[:시]|^\d{8}\D?\d\d/.test(withoutZone) ? moment.instant - moment.day : dayMs / 2;
}
