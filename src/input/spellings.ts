import type { RowBatch } from '../engine/engine.ts';
import { identifier } from '../engine/sql.ts';
import type { Part } from './part.ts';
import type { Reading } from './source.ts';
import { isTyped, oddColumn, sqlTypes } from './typing.ts';
import { type Evidence, interpret, observe } from './values/interpret.ts';

type Spelling = [file: number, field: number, text: string, row: number];

export interface Ambiguity {
  row: number;
  problem: string;
}

/**
 * Works out each distinct odd spelling of these fields, into the table `meanings`. With `asFiles`, the other values
 * of a file may settle what one leaves open. Returns, by part, the first value that stays ambiguous.
 */
export async function learnSpellings(
  { context: { local }, spec, options }: Reading,
  tables: { staged: string; spellings: string; meanings: string },
  parts: readonly Part[],
  fields: number[],
  asFiles: boolean,
): Promise<Map<Part, Ambiguity>> {
  const distinct = fields.map(
    (index) => `SELECT _file, ${index} AS field, ${oddColumn(index)} AS spelling, min(rowid) AS first_row
      FROM ${tables.staged} WHERE ${oddColumn(index)} IS NOT NULL GROUP BY ALL`,
  );
  await local.materialize(tables.spellings, distinct.join(' UNION ALL '));
  const spellings = (): AsyncIterable<Spelling[]> => local.stream<Spelling>(`FROM ${tables.spellings}`);

  const evidence = parts.map((): Evidence => new Map());
  for await (const batch of asFiles ? spellings() : []) {
    for (const [file, field, text] of batch) observe(evidence[file]!, spec.fields[field]!, text);
  }

  const ambiguities = new Map<Part, Ambiguity>();
  const { dateOrder, decimal } = options;
  async function* meanings(): AsyncGenerator<RowBatch> {
    for await (const batch of spellings()) {
      yield batch.map(([file, index, text, row]) => {
        const [part, field] = [parts[file]!, spec.fields[index]!];
        const settings = { dateOrder, decimal, utcOffsetMinutes: spec.utcOffsetMinutes, serials: part.source?.isTable };
        const { value, problem, ambiguous } = interpret(field, text, settings, evidence[file]);
        if (problem && ambiguous && row < (ambiguities.get(part)?.row ?? Infinity))
          ambiguities.set(part, { row, problem });
        return [file, index, text, value, field.lenient ? null : problem];
      });
    }
  }
  const columns = {
    file: 'integer',
    field: 'integer',
    spelling: 'string',
    meaning: 'string',
    problem: 'string',
  } as const;
  await local.load(tables.meanings, columns, meanings());
  await local.drop(tables.spellings);
  return asFiles ? ambiguities : new Map();
}

/** The staged rows, with the meanings of these fields' odd spellings filled in, and `_problem` for one that has none. */
export function mendedSql({ spec }: Reading, tables: { staged: string; meanings: string }, mended: number[]): string {
  const columns = spec.fields.flatMap((field, index) => {
    const name = identifier(field.name);
    return [
      mended.includes(index) ? `coalesce(s.${name}, m${index}.meaning) AS ${name}` : `s.${name}`,
      ...(field.lenient ? [`s.${identifier(`${field.name}_text`)}`] : []),
      ...(isTyped(field) ? [`s.${oddColumn(index)}`] : []),
    ];
  });
  const joins = mended.map(
    (index) => `LEFT JOIN (
      SELECT file, spelling, TRY_CAST(meaning AS ${sqlTypes[spec.fields[index]!.type]}) AS meaning, problem
      FROM ${tables.meanings} WHERE field = ${index}
    ) AS m${index} ON m${index}.file = s._file AND m${index}.spelling = s.${oddColumn(index)}`,
  );
  const problems = [`CASE WHEN s._doubt THEN '' END`, ...mended.map((index) => `m${index}.problem`)];
  return `SELECT s._file, s.rowid AS _row, s._doubt, coalesce(${problems.join(', ')}) AS _problem, ${columns.join(', ')}
    FROM ${tables.staged} AS s ${joins.join(' ')}`;
}
