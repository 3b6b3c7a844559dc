// Adding the reviews that the table lacks, from files or from a stream.
import { basename } from 'node:path';
import type { Context } from '../../../engine/context.ts';
import type { Engine, Materialized, Relation } from '../../../engine/engine.ts';
import { scanTable, stageAppend } from '../../../engine/tables.ts';
import type { AddFile, Txn } from '../../../lake/actions.ts';
import type { Staged } from '../../../lake/commit.ts';
import { countRows } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { cleanedReviews, type Incoming } from './clean.ts';
import { kafkaOrigin, type ReviewImport, saveDuplicates } from './duplicates.ts';
import storedMatchesSql from './stored-matches.sql';

export interface StagedReviews {
  staged: Staged;
  /** Must be committed with the files. */
  txns: Txn[];
  /** The earlier reviews that the input was compared with; absent if the input had no rows. */
  stored?: Relation;
}

/** Naming the input's jobs lets the engine skip the others' rows. A longer list would cost more than it saves. */
const maxListedJobs = 500;

/** Writes the incoming reviews that the table lacks. */
export async function stageReviews(
  context: Context,
  reviews: Snapshot,
  incoming: Incoming,
  origin: ReviewImport,
  index?: JobIndex,
): Promise<StagedReviews> {
  const { engine } = context;
  if (incoming.input.rowCount === 0) return { staged: { add: [], remove: [] }, txns: [] };
  const { stored, matches } = await findStored(engine, reviews, incoming.ids.all, index);
  const txns = matches.rows > 0 ? await saveDuplicates(context, reviews, incoming, matches.relation, origin) : [];

  const duplicates = await engine.materialize(
    'SELECT _source, _line FROM {{ids}} WHERE is_repeat UNION ALL SELECT _source, _line FROM {{matches}}',
    { ids: incoming.ids.all, matches: matches.relation },
  );
  const rows = cleanedReviews(incoming, duplicates.relation, {
    sql: 'nullif($importId, $kafkaId) AS import_id',
    params: { importId: origin.id, kafkaId: kafkaOrigin.id },
  });
  return { staged: await stageAppend(engine, reviews, rows), txns, stored };
}

/** The stored reviews that may have one of these ids, and those that do. */
async function findStored(
  engine: Engine,
  reviews: Snapshot,
  ids: Relation,
  index?: JobIndex,
): Promise<{ stored: Relation; matches: Materialized }> {
  const jobsSql = 'SELECT DISTINCT job_id FROM {{ids}}';
  const jobs = reviews.files.length > 0 ? await engine.query<{ job_id: string }>(jobsSql, { ids }) : [];
  const jobIds = jobs.map(({ job_id }) => job_id);
  const stored = await scanTable(engine, reviews, { files: await index?.(engine, reviews, jobIds) });
  const jobFilter = jobIds.length <= maxListedJobs ? 'job_id IN ($jobIds)' : 'true';
  const matches = await engine.materialize(storedMatchesSql, { stored, ids, jobFilter, jobIds });
  return { stored, matches };
}

// Which files of `reviews` hold which jobs, so that a batch is checked for duplicates against its own jobs only.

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
