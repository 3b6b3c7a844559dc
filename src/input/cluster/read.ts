/**
 * Reading people's files when the engine is Spark. The cluster types the regular rows of the files that it can see.
 * Every other record, and every other file, goes through the same code as without Spark, so both give one result.
 */
import { open, rm } from 'node:fs/promises';
import type { Context } from '../../engine/context.ts';
import type { SparkEngine } from '../../engine/spark/engine.ts';
import { identifier } from '../../engine/sql.ts';
import { exitCodes, PipelineError } from '../../runtime/errors.ts';
import { mapInParallel } from '../../runtime/parallel.ts';
import { rowColumns } from '../reading.ts';
import { rejectColumns } from '../rejects.ts';
import type { Reading } from '../source.ts';
import type { Input, InputFile } from '../spec.ts';
import { fieldNames } from '../typing.ts';
import { type Checked, checkOnCluster } from './check.ts';
import { isReadableByName } from './lines.ts';

type ReadHere = (files: InputFile[]) => Promise<Input>;

/** By file: what Spark made of it, or why it is decoded on this machine. */
type Shares = (Checked | string)[];

const roles = [
  'text',
  'parquet',
  'read',
  'blocks',
  'lines',
  'typed',
  'plan',
  'checked',
  'names',
  'decoded',
  'rows',
  'rejects',
];
const downloadsAtOnce = 8;

export async function readOnCluster(reading: Reading, files: InputFile[], readHere: ReadHere): Promise<Input> {
  const { context, spec } = reading;
  const { local, log } = context;
  const spark = context.engine as SparkEngine;
  const name = (role: string): string => `${spec.name}_cluster_${role}`;
  const shares = await share(reading, spark, name, files);
  const here = await readRest(context, files, shares, readHere);

  const decoded = files.flatMap(({ source }, at) =>
    typeof shares[at] === 'string' ? `${source} (${shares[at]})` : [],
  );
  if (decoded.length > 0) {
    const others = decoded.length > 1 ? ` and ${decoded.length - 1} more` : '';
    log.info(`Decoded on this machine, not by Spark: ${decoded[0]}${others}`);
    for (const file of decoded.slice(1)) log.debug(`also decoded here: ${file}`);
  }

  const columns = rowColumns(spec);
  const fields = fieldNames(spec)
    .map((field) => identifier(field))
    .join(', ');
  const names = files.flatMap(({ source }, at) => (typeof shares[at] === 'string' ? [] : [[at, source]]));
  const parts = [`SELECT * FROM ${name('decoded')}`];
  if (names.length > 0) {
    await spark.load(name('names'), { _file: 'integer', _source: 'string' }, [names]);
    parts.push(`SELECT /*+ BROADCAST(names) */ _source, _line, ${fields}
      FROM ${name('checked')} JOIN ${name('names')} AS names USING (_file) WHERE _stays`);
  }
  await restoreLines(context, name, files, shares, here, fields);
  await spark.upload(name('decoded'), columns, name('decoded'));
  await spark.view(name('rows'), parts.join(' UNION ALL '));
  await spark.load(name('rejects'), rejectColumns, local.stream(`FROM ${here.rejects}`));
  await local.drop(name('decoded'), name('sent'));
  await here.close();
  await spark.drop(name('read'));

  const reports = new Map(here.files.map((report) => [report.source, report]));
  const layoutsHere = new Map(here.layouts.map((layout) => [layout.source, layout]));
  const all = files.map(({ source }, at) => {
    const { rows, ...report } = reports.get(source) ?? { source, rows: 0, rejects: 0 };
    const checked = shares[at]!;
    return { ...report, rows: rows + (typeof checked === 'string' ? 0 : checked.rows) };
  });
  return {
    spec,
    rows: name('rows'),
    rejects: name('rejects'),
    rowCount: all.reduce((sum, { rows }) => sum + rows, 0),
    rejectCount: here.rejectCount,
    files: all,
    layouts: files.flatMap(({ source }, at) => {
      const checked = shares[at]!;
      return (typeof checked === 'string' ? layoutsHere.get(source) : checked.layout) ?? [];
    }),
    notes: here.notes,
    close: () => spark.drop(...roles.map(name)),
  };
}

async function share(
  reading: Reading,
  spark: SparkEngine,
  name: (role: string) => string,
  files: InputFile[],
): Promise<Shares> {
  const { context, options, matcher } = reading;
  if (!/^utf-?8/i.test(options.encoding ?? 'utf8')) return files.map(() => 'it is not UTF-8');
  if (options.header === false) return files.map(() => 'it has no header');
  const wanted = new Map([...files.entries()].filter(([, file]) => isReadableByName(file)));
  let found = new Map<number, Checked | string>();
  let absent = 'it is empty';
  try {
    if (wanted.size > 0) found = await checkOnCluster(reading, spark, name, wanted);
  } catch (error) {
    // Only a file that is missing or damaged there: the local reader takes the first, and explains the second.
    const isAboutFiles = /PATH_NOT_FOUND|FAILED_READ_FILE|CANNOT_READ_FILE|MERGE|PARQUET_TYPE|Permission denied/;
    if (!(error instanceof PipelineError) || error.exitCode !== exitCodes.failed || !isAboutFiles.test(error.message))
      throw error;
    context.log.debug(error.message);
    absent = 'the cluster cannot read it, or a file given with it';
  }
  if (found.size > 0 && !options.unseenColumns && matcher.unseen().length > 0)
    return files.map(() => 'it lacks a column that --map names');
  return files.map((_, at) => found.get(at) ?? (wanted.has(at) ? absent : 'it is not named as NDJSON, CSV or Parquet'));
}

/** Reads the odd files and the excerpts. A file whose excerpt does not give one row a record turns odd. */
async function readRest(context: Context, files: InputFile[], shares: Shares, readHere: ReadHere): Promise<Input> {
  const rest = [...files.keys()].filter((at) => typeof shares[at] === 'string' || shares[at]!.excerpt.length > 0);
  const excerpts: string[] = [];
  const inputs = await mapInParallel(rest, downloadsAtOnce, async (at): Promise<InputFile> => {
    const [{ source, path, download }, checked] = [files[at]!, shares[at]!];
    if (typeof checked === 'string') return { source, path: download ? await download() : path };
    const scratch = context.local.scratchPath();
    excerpts.push(scratch);
    await writeExcerpt(scratch, checked);
    return { source, path: scratch };
  });
  const input = await readHere(inputs).finally(() => Promise.all(excerpts.map((path) => rm(path))));
  const misread = rest.filter((at, position) => {
    const [checked, { rows, rejects, error }] = [shares[at]!, input.files[position]!];
    return typeof checked !== 'string' && (error !== undefined || rows + rejects !== checked.excerpt.length);
  });
  for (const at of misread) shares[at] = 'its records are not one row each';
  return misread.length > 0 ? readRest(context, files, shares, readHere) : input;
}

/** Empty lines stand for the rest of the file, so that rejects and errors name the true line. */
async function writeExcerpt(path: string, { header, excerpt }: Checked): Promise<void> {
  const gap = Buffer.alloc(1 << 20, '\n');
  const file = await open(path, 'w');
  try {
    let [line, pending] = [1, header ?? ''];
    for (const [start, text] of excerpt) {
      for (; start - line > gap.length || pending.length > gap.length; pending = '') {
        const skipped = Math.min(start - line - 1, gap.length);
        await file.writev([Buffer.from(pending), gap.subarray(0, skipped)]);
        line += skipped;
      }
      pending += '\n'.repeat(start - line) + text;
      line = start + text.split('\n').length - 1;
    }
    await file.write(`${pending}\n`);
  } finally {
    await file.close();
  }
}

/** Defines `decoded` on the local engine: the rows read here, with those of excerpts back at their lines. */
async function restoreLines(
  { local }: Context,
  name: (role: string) => string,
  files: InputFile[],
  shares: Shares,
  here: Input,
  fields: string,
): Promise<void> {
  const sent = shares.map((checked, at) =>
    typeof checked === 'string' ? [] : checked.excerpt.map(([line]) => [files[at]!.source, line]),
  );
  await local.load(name('sent'), { source: 'string', line: 'long' }, sent);
  await local.view(
    name('decoded'),
    `WITH lines AS (
      SELECT source AS _source, line AS _true_line, row_number() OVER (PARTITION BY source ORDER BY line) AS _place
      FROM {{sent}} ANTI JOIN {{rejects}} USING (source, line)
    ),
    excerpts AS (
      SELECT *, row_number() OVER (PARTITION BY _source ORDER BY _line) AS _place
      FROM {{rows}} WHERE _source IN (SELECT source FROM {{sent}})
    )
    SELECT _source, _true_line AS _line, ${fields} FROM excerpts JOIN lines USING (_source, _place)
    UNION ALL
    SELECT _source, _line, ${fields} FROM {{rows}} WHERE _source NOT IN (SELECT source FROM {{sent}})`,
    { sent: name('sent'), rows: here.rows, rejects: here.rejects },
  );
}
