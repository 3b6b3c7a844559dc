import type { StoredObject } from '../../lake/store.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { mapInParallel } from '../../runtime/parallel.ts';
import { boundedColumns, newDataFileKey, setBound } from '../data-files.ts';
import type { ParquetTarget, WrittenFile } from '../engine.ts';
import { castList } from '../sql.ts';
import type { Cluster } from './cluster.ts';
import { sharedLakeAdvice } from './failures.ts';
import { plans, relations } from './plans.ts';
import { hadoopPath, quoted, readFiles } from './reading.ts';

type FileStats = Pick<WrittenFile, 'rows' | 'minValues' | 'maxValues'>;

/** Keeps a file well below the 5 GB that S3 moves in one request. */
const maxRowsPerFile = 2_000_000;
const movesAtOnce = 16;
/** The column by which Spark sorts rows into folders. Its values are hexadecimal, so nothing needs escaping. */
const group = 'pipeline_group';

/**
 * Spark writes into a staging folder, since jobs that write to one folder delete each other's temporary files.
 * The store then moves each file to the name that DuckDB would have given it.
 */
export async function writeParquet(
  cluster: Cluster,
  staged: string,
  target: ParquetTarget,
  sql: string,
): Promise<WrittenFile[]> {
  const { store, folder, partitionBy } = target;
  const rowCount = await write(cluster, store.locate(staged), target, sql);
  if (rowCount === 0) return [];
  const files = (await store.list(staged)).filter(({ key }) => /\/part-[^/]*\.parquet$/.test(key));
  const stats = await readStats(cluster, target, files);
  const withRows = files.flatMap((file) => {
    const ofFile = stats.get(tailOf(file.key));
    return ofFile ? [{ ...file, ...ofFile }] : [];
  });
  // Executors that do not share the folder write to their own disks, and report success.
  const found = withRows.reduce((sum, { rows }) => sum + rows, 0);
  if (found !== rowCount) {
    throw new PipelineError(
      `Spark wrote ${rowCount} rows, but ${found} arrived in ${store.locate('')}. ${sharedLakeAdvice}`,
    );
  }

  const move = async (file: StoredObject & FileStats): Promise<WrittenFile> => {
    const values = new RegExp(`/${group}=x([^/]*)/`).exec(file.key)?.[1]!.split('-') ?? [];
    const partitionValues = Object.fromEntries(
      partitionBy.map((name, at) => [name, Buffer.from(values[at]!, 'hex').toString() || null]),
    );
    const key = newDataFileKey(folder, partitionValues);
    await store.move(file.key, key);
    return { ...file, key, modifiedAt: Date.now(), partitionValues };
  };
  return mapInParallel(withRows, movesAtOnce, move);
}

/** Returns how many rows Spark says that it wrote. */
async function write(
  cluster: Cluster,
  location: string,
  { columns, partitionBy, splitBy, oneFile }: ParquetTarget,
  sql: string,
): Promise<number> {
  const typed = `SELECT ${castList(columns, 'spark')}${splitBy ? `, ${splitBy} AS _split` : ''} FROM (${sql}\n)`;
  const stored = Object.keys(columns)
    .filter((name) => !partitionBy.includes(name))
    .map(quoted);
  const keys = [
    ...partitionBy.map((name) => `hex(coalesce(CAST(${quoted(name)} AS STRING), ''))`),
    ...(splitBy ? ['hex(xxhash64(_split))'] : []),
  ];
  // REBALANCE merges small outputs into one file, and splits a large partition among tasks.
  const rows =
    keys.length === 0
      ? `SELECT /*+ ${oneFile ? 'REPARTITION(1)' : 'REBALANCE'} */ * FROM (${typed})`
      : `SELECT /*+ REBALANCE(${group}) */ * FROM (
          SELECT ${stored.join(', ')}, 'x' || concat_ws('-', ${keys.join(', ')}) AS ${group} FROM (${typed}))`;
  const options = { compression: 'snappy', maxRecordsPerFile: String(oneFile ? 0 : maxRowsPerFile) };
  const plan = plans.writeParquet(
    relations.counted(relations.sql(rows)),
    hadoopPath(location),
    keys.length > 0 ? [group] : [],
    options,
  );
  const { countedRows } = await cluster.run(plan, `write ${sql}`);
  if (countedRows === undefined)
    throw new PipelineError('Spark did not say how many rows it wrote. It must be version 4.0 or later.');
  return countedRows;
}

/** The row count and bounds of each file that has rows, by `tailOf`. */
async function readStats(
  cluster: Cluster,
  target: ParquetTarget,
  files: StoredObject[],
): Promise<Map<string, FileStats>> {
  if (files.length === 0) return new Map();
  const bounded = boundedColumns(target);
  const locations = files.map(({ key }) => target.store.locate(key));
  const select = [
    '_metadata.file_path AS _path',
    ...bounded.map(({ path }, at) => `${path.map(quoted).join('.')} AS c${at}`),
  ];
  const bounds = bounded.flatMap((_, at) => ['min', 'max'].map((end) => `CAST(${end}(c${at}) AS STRING)`));
  const relation = relations.aggregate(
    readFiles({ format: 'parquet', locations, select, columns: target.columns }),
    '_path',
    ['count(1)', ...bounds],
  );
  const { rows } = await cluster.collect(relation, `bounds of ${target.folder}`);
  return new Map(
    (rows as [string, number, ...(string | null)[]][]).map(([path, rowCount, ...texts]) => {
      const stats = { rows: rowCount, minValues: {}, maxValues: {} };
      bounded.forEach((column, at) => {
        setBound(stats.minValues, column, texts[2 * at] ?? undefined, 'min');
        setBound(stats.maxValues, column, texts[2 * at + 1] ?? undefined, 'max');
      });
      return [tailOf(path), stats];
    }),
  );
}

/** A staged file's folder and name, which are the same in our key and in Spark's URL. */
function tailOf(path: string): string {
  return path.split('/').slice(-2).join('/');
}
