/**
 * Reading people's files when the engine is Spark. The cluster types the regular rows of the files that it can see.
 * Every other record, and every other file, goes through the same code as without Spark, so both give one result.
 */
import { openScopes } from '../../engine/context.ts';
import type { Relation } from '../../engine/engine.ts';
import type { SparkEngine } from '../../engine/spark/engine.ts';
import { exitCodes, PipelineError } from '../../runtime/errors.ts';
import { rowColumns } from '../reading.ts';
import { rejectColumns } from '../rows/rejects.ts';
import { fieldsSql } from '../rows/typing.ts';
import type { Reading } from '../source.ts';
import type { Input, InputFile } from '../spec.ts';
import { checkOnCluster, type ClusterResult, type Outcome } from './check.ts';
import { readFallback, type ReadLocally, restoreLines } from './fallback.ts';
import { isReadableByName } from './lines.ts';

export async function readOnCluster(reading: Reading, files: InputFile[], readLocally: ReadLocally): Promise<Input> {
  const { spec } = reading;
  const { context, close } = openScopes(reading.context);
  const { local, log } = context;
  const spark = context.engine as SparkEngine;
  const { outcomes, checked } = await tryCluster({ ...reading, context }, spark, files);
  const here = await readFallback(context, files, outcomes, readLocally);

  const localFiles = files.flatMap(({ source }, at) =>
    typeof outcomes[at] === 'string' ? `${source} (${outcomes[at]})` : [],
  );
  if (localFiles.length > 0) {
    const others = localFiles.length > 1 ? ` and ${localFiles.length - 1} more` : '';
    log.info(`Decoded on this machine, not by Spark: ${localFiles[0]}${others}`);
    for (const file of localFiles.slice(1)) log.debug(`also decoded here: ${file}`);
  }

  const decoded = await restoreLines(context, files, outcomes, here);
  const uploaded = await spark.upload(rowColumns(spec), decoded);
  const selects = ['SELECT _source, _line, {{fields}} FROM {{uploaded}}'];
  const typedFiles = files.flatMap(({ source }, at) => (typeof outcomes[at] === 'string' ? [] : [[at, source]]));
  let names: Relation | undefined;
  if (typedFiles.length > 0) {
    names = await spark.load({ _file: 'integer', _source: 'string' }, [typedFiles]);
    selects.push(`SELECT /*+ BROADCAST(names) */ _source, _line, {{fields}}
      FROM {{checked}} JOIN {{names}} AS names USING (_file) WHERE _is_final`);
  }
  const params = { uploaded, checked, names, fields: fieldsSql(spec) };
  const rows = await spark.view(selects.join(' UNION ALL '), params);
  const rejected = local.stream('FROM {{rejects}}', { rejects: here.rejects });
  const rejects = await spark.load(rejectColumns, rejected);
  await local.close();
  await here.close();

  const reports = new Map(here.files.map((report) => [report.source, report]));
  const layoutsHere = new Map(here.layouts.map((layout) => [layout.source, layout]));
  const all = files.map(({ source }, at) => {
    const { rows, ...report } = reports.get(source) ?? { source, rows: 0, rejects: 0 };
    const outcome = outcomes[at]!;
    return { ...report, rows: rows + (typeof outcome === 'string' ? 0 : outcome.rows) };
  });
  return {
    spec,
    rows,
    rejects,
    rowCount: all.reduce((sum, { rows }) => sum + rows, 0),
    rejectCount: here.rejectCount,
    files: all,
    layouts: files.flatMap(({ source }, at) => {
      const outcome = outcomes[at]!;
      return (typeof outcome === 'string' ? layoutsHere.get(source) : outcome.layout) ?? [];
    }),
    notes: here.notes,
    close,
  };
}

/** Gives Spark the files that it may be able to read. Every file gets an outcome. */
async function tryCluster(
  reading: Reading,
  spark: SparkEngine,
  files: InputFile[],
): Promise<{ outcomes: Outcome[]; checked?: Relation }> {
  const { context, options, matcher } = reading;
  const allLocal = (reason: string): { outcomes: Outcome[] } => ({ outcomes: files.map(() => reason) });
  if (!/^utf-?8/i.test(options.encoding ?? 'utf8')) return allLocal('it is not UTF-8');
  if (options.header === false) return allLocal('it has no header');
  const wanted = new Map([...files.entries()].filter(([, file]) => isReadableByName(file)));
  let found: ClusterResult = { outcomes: new Map() };
  let absent = 'it is empty';
  try {
    if (wanted.size > 0) found = await checkOnCluster(reading, spark, wanted);
  } catch (error) {
    // Only a file that is missing or damaged there: the local reader takes the first, and explains the second.
    const isAboutFiles = /PATH_NOT_FOUND|FAILED_READ_FILE|CANNOT_READ_FILE|MERGE|PARQUET_TYPE|Permission denied/;
    if (!(error instanceof PipelineError) || error.exitCode !== exitCodes.failed || !isAboutFiles.test(error.message))
      throw error;
    context.log.debug(error.message);
    absent = 'the cluster cannot read it, or a file given with it';
  }
  if (found.outcomes.size > 0 && !options.unseenColumns && matcher.unseen().length > 0)
    return allLocal('it lacks a column that --map names');
  const outcomes = files.map(
    (_, at) => found.outcomes.get(at) ?? (wanted.has(at) ? absent : 'it is not named as NDJSON, CSV or Parquet'),
  );
  return { outcomes, checked: found.checked };
}
