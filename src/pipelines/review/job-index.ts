// Which files of `reviews` hold which jobs, so that a batch is checked for duplicates against its own jobs only.
import { basename } from 'node:path';
import type { Engine } from '../../engine/engine.ts';
import { scanTable } from '../../engine/tables.ts';
import type { AddFile } from '../../lake/actions.ts';
import { countRows } from '../../lake/files.ts';
import type { Snapshot } from '../../lake/snapshot.ts';

/** Gives the files that may hold reviews of these jobs. */
export type JobIndex = (engine: Engine, reviews: Snapshot, jobIds: string[]) => Promise<readonly AddFile[]>;

/** A smaller file is soon compacted away, and costs no more to read than to index. */
const minIndexedRows = 10_000;
/** Bounds the memory. A file with more jobs is always read. */
const maxJobsPerFile = 2000;

const jobsByFileSql = `SELECT _file, CASE WHEN count(*) <= $maxJobsPerFile THEN @sorted_set(job_id) END AS job_ids
  FROM (SELECT DISTINCT _file, job_id FROM {{reviews}}) AS pairs GROUP BY _file`;

/** Data files never change, so each is read once. Indexing starts with the second batch, as a run of one would not gain. */
export function createJobIndex(): JobIndex {
  let jobsByFile: Map<string, Set<string> | undefined> | undefined;
  return async (engine, reviews, jobIds) => {
    if (!jobsByFile) {
      jobsByFile = new Map();
      return reviews.files;
    }
    const known = jobsByFile;
    const live = new Set(reviews.files.map(({ path }) => path));
    for (const path of known.keys()) if (!live.has(path)) known.delete(path);

    const files = reviews.files.filter((file) => !known.has(file.path) && (countRows([file]) ?? 0) >= minIndexedRows);
    if (files.length > 0) {
      const unindexed = await scanTable(engine, reviews, { files, withFileName: true });
      const rows = await engine.query<{ _file: string; job_ids: string[] | null }>(jobsByFileSql, {
        reviews: unindexed,
        maxJobsPerFile,
      });
      const found = new Map(rows.map(({ _file, job_ids }) => [_file, job_ids ? new Set(job_ids) : undefined]));
      for (const { path } of files) known.set(path, found.get(basename(path)));
    }
    return reviews.files.filter(({ path }) => jobIds.some((jobId) => known.get(path)?.has(jobId) ?? true));
  };
}
