// The blog's three tables, as files.
import { dirname, relative } from 'node:path';
import type { Context } from '../../engine/context.ts';
import type { Relation } from '../../engine/engine.ts';
import { locateFiles } from '../../input/locate.ts';
import { readInput } from '../../input/read.ts';
import type { Field, Input, InputFile, InputOptions, InputSpec } from '../../input/spec.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { type Inspector, shareMap } from '../../steps/inspector.ts';
import { applyFilter, filterFields, withFilterColumns } from './filter-files.ts';
import { emptyFilterNotes, softDeleteNotes } from './filter.ts';
import type { Scoring } from './scoring.ts';
import { type SourceTable, sourceTables } from './tables.ts';

interface FileTable {
  input: Input;
  /** The rows that pass the table's filter, and how many do not. */
  rows: Relation;
  filteredOut: number;
}

type Needs = Pick<Scoring, 'pointInTime' | 'filters' | 'windowDays'>;

const plainTotals: Needs = { pointInTime: false, filters: {} };

function specOf(table: SourceTable, { pointInTime, filters, windowDays }: Needs): InputSpec {
  const keys: Field[] =
    table === 't_article'
      ? [{ name: 'id', type: 'id', required: true, aliases: ['article_id'] }]
      : [
          { name: 'article_id', type: 'id', required: true, aliases: ['post_id'] },
          { name: 'row_id', type: 'id', aliases: ['id'] },
        ];
  const createdAt: Field = {
    name: 'created_at',
    type: 'instant',
    // A window must not change what is stored, so a row without a time then still counts in the totals.
    ...(pointInTime ? { required: true } : { needsColumn: true, lenient: true }),
    aliases: ['create_time', 'creation_date'],
  };
  const needsTime = pointInTime || (windowDays !== undefined && table !== 't_article');
  return {
    name: table,
    fields: [...keys, ...(needsTime ? [createdAt] : []), ...filterFields(filters[table])],
    allowEmpty: true,
  };
}

/** The table that a path below the folder belongs to: `comments.csv`, `comments-2.csv.gz`, `comments/part-0.parquet`. */
function tableOf(path: string): SourceTable | undefined {
  const names = path.toLowerCase().split(/[\\/]/);
  return sourceTables.find((table) =>
    names.some((name) => new RegExp(`^(public\\.)?${table}($|\\.|[-_ ]\\(?\\d)`).test(name)),
  );
}

/** Reads the three tables from a folder. Nothing is written. */
export async function readTables(
  context: Context,
  from: string,
  needs: Needs,
  options: InputOptions,
): Promise<Record<SourceTable, FileTable>> {
  const files = await locateFiles(context, [from]);
  // The folder's own name may look like a table's.
  const below = ({ source }: InputFile): string => relative(from, source);
  const filesOf = (table: SourceTable): InputFile[] => files.filter((file) => tableOf(below(file)) === table);
  const missing = sourceTables.filter((table) => filesOf(table).length === 0);
  if (missing.length > 0) {
    throw new PipelineError(
      `${from} has no file for ${missing.join(', ')}. Add ${missing[0]}.csv there; a header alone will do.`,
    );
  }

  const specs = sourceTables.map((table) => specOf(table, needs));
  const map = shareMap(specs, options);
  const tables: [SourceTable, FileTable][] = [];
  for (const [at, table] of sourceTables.entries()) {
    const filter = needs.filters[table];
    const input = await readInput(
      context,
      filesOf(table),
      specs[at]!,
      withFilterColumns(map.optionsFor(specs[at]!), filter),
    );
    const { rows, kept } = filter
      ? await applyFilter(context.engine, input, filter)
      : { rows: input.rows, kept: input.rowCount };
    const columns = [...new Set(input.layouts.flatMap((layout) => layout.columns))].map((name) => ({ name }));
    input.notes.push(
      ...softDeleteNotes(table, columns, filter),
      ...emptyFilterNotes(table, { rows: input.rowCount, kept }),
    );
    tables.push([table, { input, rows, filteredOut: input.rowCount - kept }]);
  }
  map.check();
  return Object.fromEntries(tables) as Record<SourceTable, FileTable>;
}

/** The import takes a folder, so a table's file stands for the folder that it is in. */
function folderOf([path = '.']: string[]): string {
  return /\.\w+$/.test(path) && tableOf(path.slice(dirname(path).length)) ? dirname(path) : path;
}

export const inspector: Inspector = {
  specs: sourceTables.map((table) => specOf(table, plainTotals)),
  async read(context, paths, options) {
    const tables = await readTables(context, folderOf(paths), plainTotals, options);
    return Object.values(tables).map(({ input }) => input);
  },
  command: (paths) => ['metrics', '--from', folderOf(paths)],
};
