import type { Context } from '../engine/context.ts';
import { literal } from '../engine/sql.ts';
import { PipelineError } from '../runtime/errors.ts';
import { checkParts, type Tables } from './check.ts';
import { createMatcher, type Matcher } from './columns.ts';
import { openSource } from './open.ts';
import { attempt, createPart, type Part, type Refuse } from './part.ts';
import { goodRowsSql, runReading } from './reading.ts';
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
  return readOnCluster(
    { context, spec, options, matcher, keys: new Set(), scratch: context.local.scratchPath },
    files,
    read,
  );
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
  const read = async (reading: Reading, tables: Tables): Promise<Input['files']> => {
    const parts = files.map(({ source }, index) => createPart(index, source));
    for (const part of parts) {
      await attempt(part, refuse, async () => void (part.source = await openSource(reading, files[part.index]!)));
    }
    const checked = await checkParts(reading, tables, parts, refuse, true);
    await context.local.load(tables.rejects, rejectColumns, findRejects(reading, parts, checked, refuse));

    // One file may use the usual name where others need --map; but if none has the column, the flag is mistyped.
    const [unseen] = reading.matcher.unseen();
    if (unseen !== undefined && parts.some(({ rows }) => rows > 0)) {
      throw new PipelineError(
        `no column "${unseen}", which --map names, in ${parts.length > 1 ? 'any file' : parts[0]?.name}`,
      );
    }

    const shift = ofFile(parts, 'BIGINT', (part) => (part.source?.firstLine ?? 1) - part.firstRow);
    const place = `${ofFile(parts, 'VARCHAR', (part) => part.name)} AS _source, _row + ${shift} AS _line`;
    await context.local.view(tables.rows, goodRowsSql(spec, parts, place, `(${checked})`));
    return parts.map(({ name, rows, rejects, error }) => ({ source: name, rows, rejects, ...(error && { error }) }));
  };
  return runReading(context, spec, options, read, matcher);
}

/** A value for each row's file. One literal is planned much faster than a list of a thousand, or a join. */
function ofFile(parts: readonly Part[], type: string, valueOf: (part: Part) => string | number): string {
  const values = parts.map(valueOf);
  if (values.length <= 1) return `CAST(${literal(values[0])} AS ${type})`;
  return `from_json(${literal(JSON.stringify(values))}, '["${type}"]')[_file + 1]`;
}
