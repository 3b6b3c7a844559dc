// The blog's three tables, as files.
import { relative } from 'node:path';
import type { Context } from '../../engine/context.ts';
import { locateFiles } from '../../input/locate.ts';
import { readInput } from '../../input/read.ts';
import type { Field, Input, InputFile, InputOptions, InputSpec } from '../../input/spec.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { recordRejects } from '../rejects.ts';
import { optionsFor } from '../shared-options.ts';

const sourceTables = ['t_article', 'article_likes', 'comments'] as const;
type SourceTable = (typeof sourceTables)[number];

function specOf(table: SourceTable, pointInTime: boolean): InputSpec {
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
    required: true,
    aliases: ['create_time', 'creation_date'],
  };
  return { name: table, fields: pointInTime ? [...keys, createdAt] : keys, allowEmpty: true };
}

/** The table that a path below the folder belongs to: `comments.csv`, `comments-2.csv.gz`, `comments/part-0.parquet`. */
function tableOf(path: string): SourceTable | undefined {
  const names = path.toLowerCase().split(/[\\/]/);
  return sourceTables.find((table) =>
    names.some((name) => new RegExp(`^(public\\.)?${table}($|\\.|[-_ ]\\(?\\d)`).test(name)),
  );
}

/** Reads the three tables from a folder, and keeps their rejects. */
export async function readExports(
  context: Context,
  from: string,
  pointInTime: boolean,
  options: InputOptions,
): Promise<Record<SourceTable, Input>> {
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

  const specs = sourceTables.map((table) => specOf(table, pointInTime));
  const inputs: [SourceTable, Input][] = [];
  for (const [at, table] of sourceTables.entries()) {
    inputs.push([table, await readInput(context, filesOf(table), specs[at]!, optionsFor(specs[at]!, specs, options))]);
  }
  for (const [table, input] of inputs) {
    for (const { source, rows } of input.files) if (rows === 0) context.log.warn(`${source} has no rows`);
    if (input.rejectCount > 0) context.log.warn(`${table}: ${input.rejectCount} of its rows went to rejects`);
    await recordRejects(context, 'metrics', input);
  }
  return Object.fromEntries(inputs) as Record<SourceTable, Input>;
}
