// What Spark leaves to this machine: whole files, and excerpts of the irregular records in the others.
import { open, rm } from 'node:fs/promises';
import type { Context } from '../../engine/context.ts';
import type { Relation } from '../../engine/engine.ts';
import { mapInParallel } from '../../runtime/parallel.ts';
import { fieldsSql } from '../rows/typing.ts';
import type { Input, InputFile } from '../spec.ts';
import type { Outcome, TypedFile } from './check.ts';

export type ReadLocally = (files: InputFile[]) => Promise<Input>;

const downloadsAtOnce = 8;

/**
 * Reads the files and excerpts. Rows of an excerpt get their lines back by position, which fails if a record gives
 * several rows, as `{"items": […]}` does. Such a file's outcome is changed, and it is read again whole.
 */
export async function readFallback(
  context: Context,
  files: InputFile[],
  outcomes: Outcome[],
  readLocally: ReadLocally,
): Promise<Input> {
  const rest = [...files.keys()].filter((at) => typeof outcomes[at] === 'string' || outcomes[at]!.excerpt.length > 0);
  const excerpts: string[] = [];
  const inputs = await mapInParallel(rest, downloadsAtOnce, async (at): Promise<InputFile> => {
    const [{ source, path, download }, outcome] = [files[at]!, outcomes[at]!];
    if (typeof outcome === 'string') return { source, path: download ? await download() : path };
    const scratch = context.local.scratchPath();
    excerpts.push(scratch);
    await writeExcerpt(scratch, outcome);
    return { source, path: scratch };
  });
  const input = await readLocally(inputs).finally(() => Promise.all(excerpts.map((path) => rm(path))));
  const misread = rest.filter((at, position) => {
    const [outcome, { rows, rejects, error }] = [outcomes[at]!, input.files[position]!];
    return typeof outcome !== 'string' && (error !== undefined || rows + rejects !== outcome.excerpt.length);
  });
  for (const at of misread) outcomes[at] = 'its records are not one row each';
  return misread.length > 0 ? readFallback(context, files, outcomes, readLocally) : input;
}

/** Empty lines stand for the rest of the file, so that rejects and errors name the true line. */
async function writeExcerpt(path: string, { header, excerpt }: TypedFile): Promise<void> {
  const gap = Buffer.alloc(1 << 20, '\n');
  const file = await open(path, 'w');
  try {
    let [line, pending] = [1, header ?? ''];
    for (const [start, text] of excerpt) {
      // Written a megabyte at a time, since millions of lines may lie between two records.
      while (start - line > gap.length || pending.length > gap.length) {
        const skipped = Math.min(start - line - 1, gap.length);
        await file.writev([Buffer.from(pending), gap.subarray(0, skipped)]);
        line += skipped;
        pending = '';
      }
      pending += '\n'.repeat(start - line) + text;
      line = start + text.split('\n').length - 1;
    }
    await file.write(`${pending}\n`);
  } finally {
    await file.close();
  }
}

/** A view on the local engine of the rows read here, with those of excerpts back at their lines. */
export async function restoreLines(
  { local }: Context,
  files: InputFile[],
  outcomes: Outcome[],
  { spec, rows, rejects }: Input,
): Promise<Relation> {
  const sentLines = outcomes.map((outcome, at) =>
    typeof outcome === 'string' ? [] : outcome.excerpt.map(([line]) => [files[at]!.source, line]),
  );
  const sent = await local.load({ source: 'string', line: 'long' }, sentLines);
  return local.view(
    `WITH lines AS (
      SELECT source AS _source, line AS _true_line, row_number() OVER (PARTITION BY source ORDER BY line) AS _place
      FROM {{sent}} ANTI JOIN {{rejects}} USING (source, line)
    ),
    excerpts AS (
      SELECT *, row_number() OVER (PARTITION BY _source ORDER BY _line) AS _place
      FROM {{rows}} WHERE _source IN (SELECT source FROM {{sent}})
    )
    SELECT _source, _true_line AS _line, {{fields}} FROM excerpts JOIN lines USING (_source, _place)
    UNION ALL
    SELECT _source, _line, {{fields}} FROM {{rows}} WHERE _source NOT IN (SELECT source FROM {{sent}})`,
    { sent, rows, rejects, fields: fieldsSql(spec) },
  );
}
