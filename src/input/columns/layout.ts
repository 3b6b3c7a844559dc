// Decides which column of a file holds each field: by --map, then by name, then by content.
import { PipelineError } from '../../runtime/errors.ts';
import { mapFlag, quoted } from '../notes.ts';
import type { Reading, Series } from '../source.ts';
import type { Field, Guessing, Layout, Note, Sample } from '../spec.ts';
import { timeInName } from './file-time.ts';
import { isOfWrapper, SeveralColumns } from './guessing.ts';
import { foldName, type GuessedColumns, isNeeded, type Matcher } from './names.ts';

export type { Layout };

/** Content is judged by this many rows from the start of a file. */
export const sampleRows = 200;

/** Where pages and scrapers put the plain value of an object, as in `viewCount: {text: "1,234 views"}`. */
const valueKeys = ['text', 'simpleText', 'name', 'title', 'value', 'count', 'totalCount', 'total', 'seconds', '$date'];

/** The reading for one file. */
export type Chosen = Reading & { layout: Layout };

/** A layout as far as it could be worked out. With a `refusal`, the file could mean several things. */
export interface Attempt {
  chosen: Chosen;
  refusal?: PipelineError;
  /** The field that the refusal asks about, if several columns could hold it. */
  openField?: string;
}

export const chooseLayout = (reading: Reading, sample: Sample): Chosen => acceptLayout(tryLayout(reading, sample));

export function acceptLayout({ chosen, refusal }: Attempt): Chosen {
  chosen.onLayout?.(chosen.layout);
  if (refusal) throw refusal;
  return chosen;
}

export function tryLayout(reading: Reading, sample: Sample): Attempt {
  const { table, finish } = startGuessing(reading, sample);
  if (sample.paths?.size) takeNested(reading, table, sample.paths);
  try {
    reading.spec.guess?.(table);
  } catch (refusal) {
    if (!(refusal instanceof PipelineError)) throw refusal;
    return { chosen: finish(), refusal, openField: refusal instanceof SeveralColumns ? refusal.field : undefined };
  }
  for (const { name } of reading.spec.fields.filter((field) => field.fromName && table.lacks(field.name))) {
    const { utcOffsetMinutes, timeZone } = reading.spec;
    const time = timeInName(table.file.source, {
      utcOffsetMinutes,
      timeZone,
      dateOrder: reading.options.dateOrder,
      epochs: true,
    });
    if (time === undefined) continue;
    table.assume(name, time, `no column holds ${name}, so it is the time in the file's name or folder`, mapFlag(name));
  }
  return { chosen: finish() };
}

function startGuessing(reading: Reading, sample: Sample): { table: Guessing; finish(): Chosen } {
  const { spec, options, context } = reading;
  const file = reading.file!;
  const { columns, values, paths } = sample;
  const guessed: GuessedColumns = { taken: {}, dropped: [], assumed: [] };
  const assumed: Layout['assumed'] = {};
  const notes: Note[] = [];
  let matcher: Matcher = reading.matcher;
  let positions = matcher.match(columns);
  let series: Series | undefined;

  const indexOf = (field: string): number => spec.fields.findIndex(({ name }) => name === field);
  const columnOf = (field: string): string | undefined => columns[positions[indexOf(field)]?.[0] ?? -1];
  const note = (field: string, message: string, fix?: string, column?: string): void => {
    notes.push({ kind: 'guess', field, column, message, fix, sources: [file.source] });
  };
  const rematch = (): void => {
    matcher = matcher.withGuesses(structuredClone(guessed));
    positions = matcher.match(columns);
  };
  const hasChildren = (column: string): boolean => !!paths?.size && columns.some((it) => it.startsWith(`${column}.`));

  const table: Guessing = {
    file,
    options,
    now: context.now(),
    columns,
    values,
    columnOf,
    isMapped(field) {
      const column = matcher.mapped.get(field);
      return column === '' || (column !== undefined && foldName(column) === foldName(columnOf(field) ?? ''));
    },
    lacks: (field) => columnOf(field) === undefined && !table.isMapped(field) && !(field in assumed),
    hasSeries: (field) => !!series && columns.some((column) => series!.pointOf(column)?.field === indexOf(field)),
    isNeeded: (field) => isNeeded(spec.fields[indexOf(field)]!),
    isAssumed: (field) => field in assumed,
    unused() {
      const used = positions.flatMap(([best]) => columns[best ?? -1] ?? []);
      const isUsed = (column: string): boolean => used.some((it) => column === it || column.startsWith(`${it}.`));
      return columns.filter((it) => it.trim() && !isUsed(it) && !series?.pointOf(it) && !hasChildren(it));
    },
    take(field, column, why) {
      guessed.taken[field] = column;
      rematch();
      note(field, `took ${quoted(column)} for ${field}, ${why}`, mapFlag(field, column), column);
    },
    drop(field, why, fix = mapFlag(field)) {
      const column = columnOf(field)!;
      guessed.dropped.push(column);
      rematch();
      if (why) note(field, `did not take ${quoted(column)} for ${field}, ${why}`, fix, column);
    },
    inherit(names) {
      const fields = spec.fields.filter(({ name }) => names.includes(name));
      takeByLastKey(table, fields, isOfWrapper);
    },
    assume(field, value, message, fix) {
      assumed[field] = value;
      if (isNeeded(spec.fields[indexOf(field)]!)) {
        guessed.assumed.push(field);
        rematch();
      }
      if (message) note(field, message, fix);
    },
    takeSeries(timeField, pointOf, message) {
      const points = new Map<string, ReturnType<Series['pointOf']>>();
      series = {
        timeField: indexOf(timeField),
        pointOf(column) {
          if (!points.has(column)) {
            const point = pointOf(column);
            points.set(column, point && { field: indexOf(point.field), time: point.time });
          }
          return points.get(column);
        },
      };
      note(timeField, message, `${mapFlag(timeField, '')} if they are no series`);
    },
  };

  function finish(): Chosen {
    const fields: Layout['fields'] = {};
    for (const { name } of spec.fields) if (columnOf(name) !== undefined) fields[name] = columnOf(name)!;
    for (const column of series ? columns : []) {
      const point = series!.pointOf(column);
      if (point) fields[spec.fields[point.field]!.name] = column;
    }
    const layout = { ...sample, source: file.source, fields, assumed, unused: table.unused(), notes };
    const nested = positions.flat().flatMap((at) => (paths?.has(columns[at]!) ? columns[at]! : []));
    return { ...reading, matcher, series, layout, paths: [...new Set([...reading.paths, ...nested])] };
  }
  return { table, finish };
}

/** Finds fields below the top of a JSON row: inside the object that has their name, or by the last key of a path. */
function takeNested({ spec }: Reading, table: Guessing, paths: ReadonlySet<string>): void {
  for (const { name, type } of spec.fields) {
    const column = table.columnOf(name);
    if (column === undefined || type === 'json' || table.isMapped(name)) continue;
    const inner = valueKeys.map((key) => `${column}.${key}`).find((path) => paths.has(path));
    if (!inner || !table.values(column).every((value) => value === null || value.startsWith('{'))) continue;
    table.drop(name, '');
    table.take(name, inner, `since ${quoted(column)} is an object`);
  }

  if (spec.guess) takeByLastKey(table, spec.fields, (column) => paths.has(column) && !isOfWrapper(column));
  table.inherit(spec.fields.filter((field) => field.fromWrapper).map(({ name }) => name));
}

function takeByLastKey(table: Guessing, fields: readonly Field[], isCandidate: (column: string) => boolean): void {
  const lastKey = (path: string): string => foldName(path.slice(path.lastIndexOf('.') + 1));
  for (const { name, aliases = [] } of fields.filter((field) => table.lacks(field.name))) {
    const candidates = table
      .unused()
      .filter((path) => isCandidate(path) && describesRow(path.slice(0, path.lastIndexOf('.'))));
    const found = [name, ...aliases].map((usual) => candidates.filter((path) => lastKey(path) === foldName(usual)));
    const [path] = found.find((paths) => paths.length === 1) ?? [];
    if (path) table.take(name, path, 'by its last key');
  }
}

/** `author.id` and `reply.text` are the id and the text of something else than the row. */
function describesRow(holder: string): boolean {
  return !/channel|author|owner|user|uploader|reviewer|seller|brand|repl(y|ies)|response|comment|thumbnail|playlist|categor|product|badge|accessibility|header/i.test(
    holder,
  );
}
