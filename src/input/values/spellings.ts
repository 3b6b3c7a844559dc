import type { Relation, RowBatch } from '../../engine/engine.ts';
import { identifier, typeName } from '../../engine/sql.ts';
import { quoted } from '../notes.ts';
import type { Part } from '../rows/part.ts';
import { dataTypes, nonstandardColumn } from '../rows/typing.ts';
import type { Reading } from '../source.ts';
import type { Field } from '../spec.ts';
import { type Evidence, interpret, observe } from './interpret.ts';
import { narrowDateOrders, resolveAges } from './times.ts';

type Spelling = [file: number, field: number, text: string, firstRow: number, rows: number];

/** A file's values that could mean several things: the first of them, and how many there are. */
export interface Ambiguity {
  row: number;
  problem: string;
  count: number;
}

/** One row per `Spelling`. */
const spellingsSql = `SELECT _file, field, spelling, min(_row) AS first_row, count(*) AS row_count
  FROM (
    SELECT _file, rowid AS _row, unnest(range(len(_nonstandard))) AS field, unnest(_nonstandard) AS spelling
    FROM {{staged}} WHERE _nonstandard IS NOT NULL AND _reparse IS NOT true)
  WHERE spelling IS NOT NULL GROUP BY ALL`;

const meaningColumns = {
  file: 'integer',
  field: 'integer',
  spelling: 'string',
  meaning: 'string',
  problem: 'string',
} as const;

/**
 * Parses each distinct non-standard spelling once, and gives the staged rows its meaning or its problem.
 * With `asFiles`, the other values of a file may settle what one leaves open.
 */
export async function resolveSpellings(
  reading: Reading,
  staged: Relation,
  parts: readonly Part[],
  asFiles: boolean,
): Promise<Map<Part, Ambiguity>> {
  const { context, spec, options } = reading;
  const { local } = context;
  const { relation: spellingTable } = await local.materialize(spellingsSql, { staged });
  const found = await local.query<{ field: number }>('SELECT DISTINCT field FROM {{spellingTable}} ORDER BY field', {
    spellingTable,
  });
  const spellings = (): AsyncIterable<Spelling[]> =>
    local.stream<Spelling>('FROM {{spellingTable}}', { spellingTable });

  const evidence = parts.map((): Evidence => new Map());
  if (asFiles) {
    for await (const batch of spellings()) {
      for (const [file, field, text] of batch) observe(evidence[file]!, spec.fields[field]!, text);
    }
    for (const part of parts) await narrowDateOrders(reading, staged, part, evidence[part.index]!);
  }

  const withAges = new Set<Field>();
  const warnings = new Map<string, { field: string; warning: string; example: string; sources: Set<string> }>();
  const ambiguities = new Map<Part, Ambiguity>();
  const { dateOrder, decimal } = options;
  function meaningOf([file, index, text, row, count]: Spelling): unknown[] {
    const [part, field] = [parts[file]!, spec.fields[index]!];
    const settings = {
      dateOrder,
      decimal,
      utcOffsetMinutes: spec.utcOffsetMinutes,
      timeZone: spec.timeZone,
      serials: part.source?.isTable,
    };
    const { value, problem, ambiguous, warning, isAge } = interpret(field, text, settings, evidence[file]);
    if (isAge) withAges.add(field);
    if (warning) {
      const known = warnings.get(field.name + warning) ?? {
        field: field.name,
        warning,
        example: text,
        sources: new Set(),
      };
      if (text < known.example) known.example = text;
      known.sources.add(part.name);
      warnings.set(field.name + warning, known);
    }
    if (problem && ambiguous) {
      const known = ambiguities.get(part);
      const first = known && known.row < row ? known : { row, problem };
      ambiguities.set(part, { ...first, count: count + (known?.count ?? 0) });
    }
    return [file, index, text, value, field.lenient ? null : problem];
  }
  async function* meanings(): AsyncGenerator<RowBatch> {
    for await (const batch of spellings()) yield batch.map(meaningOf);
  }
  const meaningTable = await local.load(meaningColumns, meanings());

  // In place: a join in every later read would cost more, and lose the order of the rows.
  for (const { field: index } of found) {
    const { name, type } = spec.fields[index]!;
    const matching = `FROM {{meaningTable}} AS m
      WHERE m.field = ${index} AND m.file = s._file AND m.spelling = s.${nonstandardColumn(index)}`;
    await local.query(
      `UPDATE {{staged}} AS s SET ${identifier(name)} = CAST(m.meaning AS ${typeName(dataTypes[type], 'duckdb')})
        ${matching} AND m.meaning IS NOT NULL;
      UPDATE {{staged}} AS s SET _problem = m.problem ${matching} AND m.problem IS NOT NULL AND s._problem IS NULL`,
      { staged, meaningTable },
    );
  }
  for (const field of withAges) await resolveAges(reading, staged, parts, field);
  for (const { field, warning, example, sources } of warnings.values()) {
    const message = `${field} has values such as ${quoted(example)}, ${warning}`;
    reading.notes.push({ kind: 'warning', field, message, sources: [...sources].sort() });
  }
  return ambiguities;
}
