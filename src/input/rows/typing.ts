/**
 * From columns of raw text to typed fields, in portable SQL. Standard spellings such as `2025-03-01` are cast
 * here. Any other, such as `1 March 2025`, stays as text, and spellings.ts parses each distinct one once.
 */
import { pathLiteral } from '../../engine/duckdb/parquet.ts';
import { combiningMarks } from '../../engine/functions/text.ts';
import { identifier, literal } from '../../engine/sql.ts';
import type { Columns, DataType } from '../../lake/schema.ts';
import { dayMs, dayOf, minuteMs } from '../../runtime/time.ts';
import { noValues } from '../source.ts';
import type { Field, FieldType, InputOptions, InputSpec } from '../spec.ts';

export const dataTypes: Record<FieldType, DataType> = {
  text: 'string',
  json: 'string',
  id: 'string',
  integer: 'long',
  number: 'double',
  instant: 'long',
  date: 'date',
};

export const rawColumn = (index: number): string => `_raw${index}`;
/** In `typedSql`: a field's text where SQL could not cast it, and null elsewhere. */
export const uncastColumn = (index: number): string => `_uncast${index}`;
/** The same in the staged table. */
export const nonstandardColumn = (index: number): string => `_nonstandard[${index + 1}]`;

// Earlier years are left to JavaScript: before 1970, SQL's division would round a fraction of a millisecond up.
const year = '(19[89][0-9]|20[0-9]{2})';
const day = `${year}-[0-9]{2}-[0-9]{2}`;
const clock = '([01][0-9]|2[0-3]):[0-5][0-9]';
const seconds = ':[0-5][0-9]([.][0-9]{1,9})?';
const zonedTime = `${day}[T ]${clock}${seconds}(Z|[+-](0[0-9]|1[0-4])(:?[0-5][0-9])?)`;
/** Casting these needs no calendar of time zones, which is slow. */
const utcTime = `${day}[T ]${clock}${seconds}(Z|[+]00:00)`;
const localTime = `${day}([T ]${clock}(${seconds})?)?`;
const dottedDay = `${year}[.][0-9]{2}[.][0-9]{2}`;
const dottedTime = `${year}[./][0-9]{2}[./][0-9]{2}( ${clock}(:[0-5][0-9])?)?`;

export function isTyped({ type }: Field): boolean {
  return type !== 'text' && type !== 'json';
}

/** The fields, and the columns that `keepsText` and `unusual` add. */
export function fieldColumnTypes({ fields }: InputSpec): Columns {
  const columns = fields.flatMap(({ name, type, keepsText, unusual }) => [
    [name, dataTypes[type]],
    ...(keepsText ? [[`${name}_text`, 'string']] : []),
    ...(unusual ? [[`${name}_is_plain`, 'boolean']] : []),
  ]);
  return Object.fromEntries(columns);
}

/** The typed columns, for a select list. */
export function fieldsSql(spec: InputSpec): string {
  return Object.keys(fieldColumnTypes(spec))
    .map((name) => identifier(name))
    .join(', ');
}

/** `_file`, `_reparse`, the fields and their non-standard text, from `_file`, `_reparse` and the raw columns. */
export function typedSql(spec: InputSpec, options: InputOptions, raw: string): string {
  // A CASE would work a cast out again in each branch that names it.
  const integers = spec.fields.flatMap(({ type }, index) =>
    type === 'integer' || type === 'instant' ? `${integerOf(type, rawColumn(index))} AS _integer${index}` : [],
  );
  const values = spec.fields.flatMap((field, index) => {
    const text = rawColumn(index);
    if (field.unusual) return `NOT @matches(${text}, '${combiningMarks}|${field.unusual}') AS _value${index}`;
    return isTyped(field) ? `${standardValue(field, text, `_integer${index}`, spec, options)} AS _value${index}` : [];
  });
  const columns = spec.fields.flatMap((field, index) => {
    const [text, value, name] = [rawColumn(index), `_value${index}`, identifier(field.name)];
    const kept = field.keepsText ? [`${text} AS ${identifier(`${field.name}_text`)}`] : [];
    if (field.type === 'json') return [`${text} AS ${name}`, ...kept];
    if (field.type === 'text') {
      if (!field.unusual) return [`@composed(${text}) AS ${name}`, ...kept];
      const composed = `CASE WHEN ${value} THEN ${text} ELSE @composed(${text}) END AS ${name}`;
      return [composed, `${value} AS ${identifier(`${field.name}_is_plain`)}`, ...kept];
    }
    const isStandard = field.min === undefined ? `${value} IS NOT NULL` : `${value} >= ${literal(field.min)}`;
    return [
      `${field.min === undefined ? value : `CASE WHEN ${isStandard} THEN ${value} END`} AS ${name}`,
      `CASE WHEN ${isStandard} THEN NULL ELSE ${text} END AS ${uncastColumn(index)}`,
      ...kept,
    ];
  });
  return `SELECT _file, _reparse, ${columns.join(', ')}
    FROM (SELECT ${['*', ...values].join(', ')} FROM (SELECT ${['*', ...integers].join(', ')} FROM (${raw})))`;
}

/** The staged table's columns. Non-standard text is rare, so one list holds it: an empty column still costs memory. */
export function stagedSql(spec: InputSpec, options: InputOptions, raw: string): string {
  const uncast = spec.fields.map((field, index) => (isTyped(field) ? uncastColumn(index) : 'NULL::VARCHAR')).join(', ');
  return `SELECT _file, _reparse, ${fieldsSql(spec)}, CASE WHEN _reparse THEN '' END AS _problem,
      CASE WHEN coalesce(${uncast}) IS NOT NULL THEN [${uncast}] END AS _nonstandard
    FROM (${typedSql(spec, options, raw)})`;
}

/** A cast that fails is slow, so of a time's spellings only milliseconds since 1970 get one. */
function integerOf(type: 'integer' | 'instant', text: string): string {
  const cast = `TRY_CAST(${text} AS BIGINT)`;
  return type === 'integer' ? cast : `CASE WHEN @byte_length(${text}) = 13 AND ${text} >= '1' THEN ${cast} END`;
}

/** Casts forgive too much (2.7 as an integer, `17-11-14` as a date), so each is guarded. */
function standardValue(
  { type, usualLength }: Field,
  text: string,
  integer: string,
  spec: InputSpec,
  { decimal }: InputOptions,
): string {
  const like = (pattern: string): string => `@is_spelled(${text}, '${pattern}')`;
  const dashed = `replace(replace(${text}, '.', '-'), '/', '-')`;
  const offset = spec.utcOffsetMinutes ? ` - ${literal(spec.utcOffsetMinutes * minuteMs)}` : '';
  switch (type) {
    case 'integer': {
      const grouped = `WHEN ${like('-?([1-9][0-9]{0,2}(,[0-9]{3})+|[0-9]{1,15}[.]0)')}
        THEN TRY_CAST(replace(replace(${text}, '.0', ''), ',', '') AS BIGINT)`;
      return `CASE WHEN CAST(${integer} AS STRING) = ${text} THEN ${integer} ${decimal === ',' ? '' : grouped} END`;
    }
    case 'number': {
      // 1.234 is left out: the rest of its file may show that the point marks thousands.
      const fraction = decimal === ',' ? '' : '([.]([0-9]{1,2}|[0-9]{4,40}))?|-?(0|[0-9]{4,40})[.][0-9]{3}';
      return `CASE WHEN ${like(`-?[0-9]{1,40}${fraction}`)} THEN TRY_CAST(${text} AS DOUBLE) END`;
    }
    case 'instant': {
      // A zone's offset changes with the date, so JavaScript reads each distinct local time.
      const local = `WHEN ${like(localTime)} THEN @iso_millis(${text})${offset}
        WHEN ${like(dottedTime)} THEN @iso_millis(${dashed})${offset}`;
      // Its length spares a local time the two patterns for a zone.
      const mayHaveZone = `@byte_length(${text}) > ${'2025-03-01 00:00:00'.length}`;
      return `CASE WHEN ${integer} BETWEEN 1000000000000 AND 1999999999999 THEN ${integer}
        WHEN ${mayHaveZone} AND ${like(utcTime)} THEN @iso_millis(${text})
        WHEN ${mayHaveZone} AND ${like(zonedTime)} THEN @zoned_millis(${text})
        ${spec.timeZone === undefined ? local : ''}
        WHEN ${like('1[0-8][0-9]{8}')} THEN TRY_CAST(${text} AS BIGINT) * 1000 END`;
    }
    case 'date':
      return `CASE WHEN ${like(dottedDay)} THEN @dotted_day(${text})
        WHEN ${like(`${localTime}|${zonedTime}`)} THEN TRY_CAST(substr(${text}, 1, 10) AS DATE)
        WHEN ${like(dottedTime)} THEN TRY_CAST(substr(${dashed}, 1, 10) AS DATE) END`;
    default: {
      const isShort = usualLength === undefined ? '' : `@byte_length(${text}) <= ${usualLength} AND`;
      return `CASE WHEN ${isShort} @is_plain_id(${text}) THEN ${text} END`;
    }
  }
}

/** Which rule of the spec a typed row breaks, or null. */
export function reasonSql(spec: InputSpec, now: number, textColumn = nonstandardColumn): string {
  const { fields, rejectWhen } = spec;
  const isAbsent = (field: Field): string =>
    field.lenient
      ? `${identifier(field.name)} IS NULL AND ${textColumn(fields.indexOf(field))} IS NULL`
      : `${identifier(field.name)} IS NULL`;
  const required = fields.filter((field) => field.required);
  const checks = required.map((field) => {
    const isBlank = field.type === 'text' ? ` OR ltrim(${identifier(field.name)}) = ''` : '';
    return `WHEN ${isAbsent(field)}${isBlank} THEN ${literal(`${field.name} is missing`)}`;
  });
  if (required.length === 0) {
    checks.push(`WHEN ${fields.map(isAbsent).join(' AND ')} THEN ${literal(noValues)}`);
  }
  for (const field of fields.filter(({ notFuture }) => notFuture)) {
    const reason = `${field.name} is more than a day ahead of the clock`;
    const applies = typeof field.notFuture === 'object' ? `${identifier(field.notFuture.unless)} IS NULL AND` : '';
    checks.push(`WHEN ${applies} ${isAfterSql(spec, field, now + dayMs)} THEN ${literal(reason)}`);
  }
  return `CASE ${checks.join(' ')} ${rejectWhen ? `ELSE (${rejectWhen}\n)` : ''} END`;
}

function isAfterSql(spec: InputSpec, field: Field, limit: number): string {
  const value = identifier(field.name);
  if (field.type === 'instant') return `${value} > ${literal(limit)}`;
  if (field.type === 'date') return `${value} > DATE ${literal(dayOf(limit))}`;
  // To save time, text is parsed only if it can be in the future: it sorts after yesterday's date, or it is an epoch
  // number such as 1740787200, which sorts before '1980'.
  const instant = standardValue({ ...field, type: 'instant' }, value, integerOf('instant', value), spec, {});
  return `CASE WHEN ${value} >= ${literal(dayOf(limit - dayMs))} OR ${value} < '1980' THEN ${instant} > ${literal(limit)} END`;
}

export function pathList(paths: readonly string[]): string {
  return `[${paths.map(pathLiteral).join(', ')}]`;
}

/** Names the raw text of each field. */
export function fieldList({ fields }: InputSpec, values: readonly (string | undefined)[]): string {
  return fields.map((_field, index) => `${values[index] ?? 'NULL::VARCHAR'} AS ${rawColumn(index)}`).join(', ');
}
