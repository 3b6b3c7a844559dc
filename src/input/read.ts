import type { Context } from '../engine/context.ts';
import { PipelineError } from '../runtime/errors.ts';
import { checkParts, type Tables } from './check.ts';
import { createMatcher, type Matcher } from './columns.ts';
import type { Layout } from './layout.ts';
import { openSource } from './open.ts';
import { attempt, createPart, ofFile, type Refuse } from './part.ts';
import { createReading, goodRowsSql, runReading } from './reading.ts';
import { findRejects, rejectColumns } from './rejects.ts';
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
  const here = { ...context, engine: context.local };
  const read = (some: InputFile[]): Promise<Input> => readHere(here, some, spec, options, matcher);
  if (context.engine === context.local) return read(files);
  const { readOnCluster } = await import('./cluster/read.ts');
  return readOnCluster(createReading(context, spec, options, matcher), files, read);
}

function readHere(
  context: Context,
  files: InputFile[],
  spec: InputSpec,
  options: ReadOptions,
  matcher: Matcher,
): Promise<Input> {
  const refuse: Refuse = (part, error) => {
    if (!options.tolerateBadFiles || context.strict) throw error;
    part.error = error.message;
  };
  const read = async (reading: Reading, tables: Tables): Promise<Pick<Input, 'files' | 'layouts'>> => {
    const parts = files.map(({ source }, index) => createPart(index, source));
    for (const part of parts) {
      await attempt(part, refuse, async () => void (part.source = await openSource(reading, files[part.index]!)));
    }
    const checked = await checkParts(reading, tables, parts, refuse, true);
    await context.local.load(tables.rejects, rejectColumns, findRejects(reading, parts, checked, refuse));

    // One file may use the usual name where others need --map; but if none has the column, the flag is mistyped.
    const [unseen] = reading.matcher.unseen();
    if (unseen !== undefined && !options.unseenColumns && parts.some(({ rows }) => rows > 0)) {
      throw new PipelineError(
        `no column "${unseen}", which --map names, in ${parts.length > 1 ? 'any file' : parts[0]?.name}`,
      );
    }

    const shift = ofFile(parts, 'BIGINT', (part) => (part.source?.firstLine ?? 1) - part.firstRow);
    const place = `${ofFile(parts, 'VARCHAR', (part) => part.name)} AS _source, _row + ${shift} AS _line`;
    await context.local.view(tables.rows, goodRowsSql(spec, parts, place, `(${checked})`));
    return {
      files: parts.map(({ name, rows, rejects, error }) => ({ source: name, rows, rejects, ...(error && { error }) })),
      layouts: parts.flatMap(({ source }) => source?.layout ?? []),
    };
  };
  return runReading(context, spec, options, read, matcher);
}

/** How a file would be read, from its start alone. There is no layout if not even its columns can be told. */
export async function findLayoutOf(
  context: Context,
  file: InputFile,
  spec: InputSpec,
  options: InputOptions,
): Promise<{ layout?: Layout; error?: PipelineError }> {
  let layout: Layout | undefined;
  try {
    const reading = { ...createReading(context, spec, options), onLayout: (found: Layout) => void (layout = found) };
    const lack = (await openSource(reading, file)).lack?.();
    return { layout, error: lack ? new PipelineError(`${file.source}: ${lack}`) : undefined };
  } catch (error) {
    if (error instanceof PipelineError) return { layout, error };
    throw error;
  }
}
