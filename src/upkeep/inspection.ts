// `pipeline inspect`: how files would be read, with nothing written.
import type { Context } from '../engine/context.ts';
import { identifier } from '../engine/sql.ts';
import type { Layout } from '../input/columns/layout.ts';
import { locateFiles } from '../input/locate.ts';
import { type ReadingReport, summariseReading } from '../input/notes.ts';
import { findLayoutOf } from '../input/read.ts';
import type { Field, Input, InputFile, InputOptions, InputSpec } from '../input/spec.ts';
import { loadEach } from '../pipelines/index.ts';
import { PipelineError } from '../runtime/errors.ts';
import { type Inspector, shareMap } from '../steps/inspector.ts';

export interface InspectedField {
  field: string;
  /** Null for a time from outside the rows, or from the names of the columns. */
  column: string | null;
  written: string[];
  read: string[];
}

/** Files that are read alike. The samples are from the first. */
export interface InspectedShape {
  sources: string[];
  format: string;
  rows: number | null;
  rejected: number | null;
  fields: InspectedField[];
  missing_fields: string[];
  unused_columns: { column: string; written: string[] }[];
}

export interface Inspection {
  pipeline: string;
  files: InspectedShape[];
  rejects: { source: string; line: number; reason: string }[];
  reading: ReadingReport;
  /** Why the import would fail. */
  error: PipelineError | undefined;
  command: string[];
}

interface Fit {
  spec: InputSpec;
  layout: Layout;
  score: number;
}

const samplesShown = 3;
const filesToJudgeBy = 5;
const rejectsShown = 5;

/** By the names that `inspect --as` takes. */
export async function loadInspectors(): Promise<Map<string, Inspector>> {
  const loaded = await loadEach((pipeline) => pipeline.inspect);
  return new Map([...loaded].map(([name, { inspector }]) => [name, inspector]));
}

export async function inspectFiles(
  outer: Context,
  paths: string[],
  options: InputOptions & { as?: string },
): Promise<Inspection> {
  const context = { ...outer, engine: outer.local };
  const files = await locateFiles(context, paths);
  const pipeline = options.as ?? (await choosePipeline(context, files.slice(0, filesToJudgeBy), options));
  const inspector = (await loadInspectors()).get(pipeline)!;
  let inputs: Input[];
  try {
    inputs = await inspector.read(context, paths, options);
  } catch (error) {
    if (!(error instanceof PipelineError)) throw error;
    const named = files.filter(({ source }) => error.message.startsWith(source));
    const fits = await fitsOf(context, inspector, (named.length > 0 ? named : files).slice(0, filesToJudgeBy), options);
    const layouts = fits.map(({ layout }) => layout);
    const shapes = fits.map(({ spec, layout }) => shapeOf(spec, [layout], []));
    const reading = summariseReading([{ layouts, notes: layouts.flatMap(({ notes }) => notes) }]);
    return { pipeline, files: shapes, rejects: [], reading, error, command: [] };
  }

  const shapes: InspectedShape[] = [];
  const rejects: Inspection['rejects'] = [];
  for (const input of inputs) {
    shapes.push(...(await shapesOf(context, input)));
    const sql = `SELECT source, line, reason FROM ${input.rejects} ORDER BY source, line LIMIT ${rejectsShown}`;
    rejects.push(...(await context.local.query<Inspection['rejects'][number]>(sql)));
  }
  const command = inspector.command(paths, inputs, context.now());
  return { pipeline, files: shapes, rejects, reading: summariseReading(inputs), error: undefined, command };
}

async function choosePipeline(context: Context, files: InputFile[], options: InputOptions): Promise<string> {
  const scores: { name: string; score: number }[] = [];
  for (const [name, inspector] of await loadInspectors()) {
    const fits = await fitsOf(context, inspector, files, options);
    scores.push({ name, score: fits.reduce((sum, { score }) => sum + score, 0) });
  }
  return scores.toSorted((a, b) => b.score - a.score)[0]!.name;
}

/** For each file whose columns can be told, the inspector's spec that finds most fields in it. */
async function fitsOf(
  context: Context,
  { specs }: Inspector,
  files: InputFile[],
  options: InputOptions,
): Promise<Fit[]> {
  const map = shareMap(specs, options);
  const fits: Fit[] = [];
  for (const file of files) {
    let best: Fit | undefined;
    for (const spec of specs) {
      const { layout, error } = await findLayoutOf(context, file, spec, map.optionsFor(spec));
      if (!layout) continue;
      // Any table has an id and a title, so the field that marks the pipeline's rows counts for more.
      const found = Object.keys(layout.fields).length + (spec.keyField && spec.keyField in layout.fields ? 1 : 0);
      const guessed = layout.notes.filter(({ column }) => column !== undefined).length;
      const score = (found - guessed / 4) * (error ? 0.5 : 1);
      if (!best || score > best.score) best = { spec, layout, score };
    }
    if (best) fits.push(best);
  }
  return fits;
}

async function shapesOf({ local }: Context, input: Input): Promise<InspectedShape[]> {
  const alike = new Map<string, Layout[]>();
  for (const layout of input.layouts) {
    const key = JSON.stringify([layout.format, layout.fields, Object.keys(layout.assumed), layout.unused]);
    if (!alike.has(key)) alike.set(key, []);
    alike.get(key)!.push(layout);
  }
  const shapes: InspectedShape[] = [];
  for (const layouts of alike.values()) {
    const names = input.spec.fields.map(({ name }) => identifier(name));
    const sql = `SELECT ${names.join(', ')} FROM ${input.rows} WHERE _source = $source ORDER BY _line LIMIT 200`;
    const shape = shapeOf(input.spec, layouts, await local.query(sql, { source: layouts[0]!.source }));
    const sources = new Set(shape.sources);
    const total = (figure: 'rows' | 'rejects'): number =>
      input.files.reduce((sum, file) => sum + (sources.has(file.source) ? file[figure] : 0), 0);
    shapes.push({ ...shape, rows: total('rows'), rejected: total('rejects') });
  }
  return shapes;
}

function shapeOf(spec: InputSpec, layouts: Layout[], rows: Record<string, unknown>[]): InspectedShape {
  const { format, fields, assumed, unused, values, notes } = layouts[0]!;
  const some = (all: (string | null)[]): string[] =>
    [...new Set(all.filter((it) => it !== null))].slice(0, samplesShown);
  const isFound = ({ name }: Field): boolean =>
    name in fields || name in assumed || notes.some((note) => note.field === name && note.column === undefined);
  return {
    sources: layouts.map(({ source }) => source),
    format,
    rows: null,
    rejected: null,
    fields: spec.fields.filter(isFound).map((field) => {
      const column = fields[field.name] ?? null;
      const read = some(rows.map((row) => textOf(field, row[field.name])));
      return { field: field.name, column, written: column === null ? [] : some(values(column)), read };
    }),
    missing_fields: spec.fields.filter((field) => !isFound(field)).map(({ name }) => name),
    unused_columns: unused.map((column) => ({ column, written: some(values(column)).map((it) => it.slice(0, 200)) })),
  };
}

function textOf({ type }: Field, value: unknown): string | null {
  if (value === null || value === undefined || value === '') return null;
  return type === 'instant' ? new Date(Number(value)).toISOString().replace(/(:00)?\.000Z$/, 'Z') : String(value);
}
