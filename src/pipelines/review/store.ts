import type { Context } from '../../engine/context.ts';
import type { Engine, Materialized, Relation } from '../../engine/engine.ts';
import { scanTable, stageAppend } from '../../engine/tables.ts';
import type { Txn } from '../../lake/actions.ts';
import type { Staged } from '../../lake/commit.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import { cleanedReviews, type Incoming } from './clean.ts';
import { saveDuplicates } from './duplicates.ts';
import { kafkaOrigin, type ReviewImport } from './import-cursors.ts';
import type { JobIndex } from './job-index.ts';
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
