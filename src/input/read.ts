import type { Context } from '../engine/context.ts';
import { PipelineError } from '../runtime/errors.ts';
import type { Layout } from './columns/layout.ts';
import { createMatcher } from './columns/names.ts';
import { openSource } from './formats/open.ts';
import { createReading, goodRowsFilter, type LocalResult, runReading } from './reading.ts';
import { checkParts } from './rows/check.ts';
import { createPart, perFileSql, type Refuse, tryOrRefuse } from './rows/part.ts';
import { findRejects, rejectColumns } from './rows/rejects.ts';
import { fieldsSql } from './rows/typing.ts';
import type { Reading } from './source.ts';
import type { Input, InputFile, InputOptions, InputSpec } from './spec.ts';

export interface ReadOptions extends InputOptions {
  /** An unusable or ambiguous file goes to the rejects, with `files[].error`, and the other files go on. */
  tolerateBadFiles?: boolean;
}

/** People's files in, typed rows and rejects out. */
export async function readInput(
  context: Context,
  files: InputFile[],
  spec: InputSpec,
  options: ReadOptions = {},
): Promise<Input> {
  const matcher = createMatcher(spec, options);
  const localContext = { ...context, engine: context.local };
  const readLocally = (some: InputFile[]): Promise<Input> =>
    runReading(createReading(localContext, spec, options, matcher), (reading) => readFiles(reading, some, options));
  if (context.engine === context.local) return readLocally(files);
  const { readOnCluster } = await import('./cluster/read.ts');
  return readOnCluster(createReading(context, spec, options, matcher), files, readLocally);
}

async function readFiles(reading: Reading, files: InputFile[], options: ReadOptions): Promise<LocalResult> {
  const { context, spec } = reading;
  const refuse: Refuse = (part, error) => {
    if (!options.tolerateBadFiles || context.strict) throw error;
    part.error = error.message;
  };
  const parts = files.map(({ source }, index) => createPart(index, source));
  for (const part of parts) {
    await tryOrRefuse(part, refuse, async () => {
      part.source = await openSource(reading, files[part.index]!);
    });
  }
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
