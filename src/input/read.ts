/**
 * People's files in, typed rows and rejects out. The stages, in order:
 *
 *   1. locate.ts        `--from` becomes a list of files.
 *   2. formats/open.ts  Each file's encoding and format are told, and columns/ finds the column of each field.
 *   3. rows/stage.ts    Its records go into one table, where SQL types the usual spellings.
 *   4. values/          JavaScript reads each other spelling once.
 *   5. rows/check.ts    The spec's rules flag the bad rows.
 *   6. rows/rejects.ts  The flagged rows get their line and text from the file.
 *
 * messages.ts enters at stage 3 with a batch from Kafka. With Spark, cluster/ does 3 to 5 for the regular rows.
 */
import type { Context } from '../engine/context.ts';
import { PipelineError } from '../runtime/errors.ts';
import { createMatcher } from './columns/names.ts';
import { openSource } from './formats/open.ts';
import { createReading, goodRowsFilter, type LocalResult, runReading } from './reading.ts';
import { checkParts } from './rows/check.ts';
import { createPart, type Part, perFileSql, type Refuse, tryOrRefuse } from './rows/part.ts';
import { findRejects, rejectColumns } from './rows/rejects.ts';
import { fieldsSql } from './rows/typing.ts';
import { emptySource, type Reading } from './source.ts';
import type { Input, InputFile, InputOptions, InputSpec, Layout, ReadOptions } from './spec.ts';

export type { ReadOptions };

export async function readInput(
  context: Context,
  files: InputFile[],
  spec: InputSpec,
  options: ReadOptions = {},
): Promise<Input> {
  const matcher = createMatcher(spec, options);
  const localContext = { ...context, engine: context.local };
  const readLocally = (some: InputFile[]): Promise<Input> =>
    runReading(createReading(localContext, spec, options, matcher), (reading) => readFiles(reading, some));
  if (context.engine === context.local) return readLocally(files);
  const { readOnCluster } = await import('./cluster/read.ts');
  return readOnCluster(createReading(context, spec, options, matcher), files, readLocally);
}

async function readFiles(reading: Reading, files: InputFile[]): Promise<LocalResult> {
  const { context, spec, options } = reading;
  const refuse: Refuse = (part, error) => {
    if (!options.tolerateBadFiles || context.strict) throw error;
    part.error = error.message;
  };
  const parts = await openParts(reading, files, refuse);
  if (!options.tolerateBadFiles) skipEmptyLists(parts);
  const checked = await checkParts(reading, parts, refuse, true);
  const rejected = findRejects(reading, parts, checked, refuse);
  const rejects = await context.local.load(rejectColumns, rejected);

  // One file may use the usual name where others need --map; but if none has the column, the flag is mistyped.
  const [unseen] = reading.matcher.unseen();
  if (unseen !== undefined && !options.unseenColumns && parts.some(({ rows }) => rows > 0)) {
    throw new PipelineError(
      `no column "${unseen}", which --map names, in ${parts.length > 1 ? 'any file' : parts[0]?.name}`,
    );
  }

  const source = perFileSql(parts, 'VARCHAR', (part) => part.name);
  const shift = perFileSql(parts, 'BIGINT', (part) => (part.source?.firstLine ?? 1) - part.firstRow);
  const rows = await context.local.view(
    `SELECT ${source} AS _source, _row + ${shift} AS _line, ${fieldsSql(spec)} FROM {{checked}} ${goodRowsFilter(parts)}`,
    { checked },
  );
  return {
    rows,
    rejects,
    files: parts.map(({ name, rows, rejects, error }) => ({ source: name, rows, rejects, ...(error && { error }) })),
    layouts: parts.flatMap(({ source }) => source?.layout ?? []),
  };
}

async function openParts(reading: Reading, files: InputFile[], refuse: Refuse): Promise<Part[]> {
  const parts = files.map(({ source }, index) => createPart(index, source));
  for (const part of parts) {
    await tryOrRefuse(part, refuse, async () => {
      part.source = await openSource(reading, files[part.index]!);
    });
  }
  return parts;
}

/** A document has no rows if its list is empty where the other files have theirs, whatever else it holds. */
function skipEmptyLists(parts: Part[]): void {
  const lacking = parts.filter(({ source }) => source?.lacksRows?.());
  if (lacking.length === 0) return;
  const filled = new Set(
    parts.flatMap((part) => (lacking.includes(part) ? [] : (part.source?.lists?.().filled ?? []))),
  );
  for (const part of lacking) {
    const { size, lists } = part.source!;
    if (lists?.().empty.some((path) => filled.has(path))) part.source = emptySource(size);
  }
}

/** How a file would be read, from its start alone. There is no layout if not even its columns can be told. */
export async function findLayoutOf(
  context: Context,
  file: InputFile,
  spec: InputSpec,
  options: InputOptions,
): Promise<{ layout?: Layout; error?: PipelineError }> {
  let layout: Layout | undefined;
  const onLayout = (found: Layout): void => {
    layout = found;
  };
  try {
    const reading = { ...createReading(context, spec, options), onLayout };
    const missing = (await openSource(reading, file)).missingColumns?.();
    return { layout, error: missing ? new PipelineError(`${file.source}: ${missing}`) : undefined };
  } catch (error) {
    if (error instanceof PipelineError) return { layout, error };
    throw error;
  }
}
