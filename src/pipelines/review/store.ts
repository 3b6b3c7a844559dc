import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import type { Params } from '../../engine/sql.ts';
import { scanTable, stageAppend } from '../../engine/tables.ts';
import type { Input } from '../../input/spec.ts';
import type { Txn } from '../../lake/actions.ts';
import { commit, type Staged } from '../../lake/commit.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { duplicatesCursor, importsOf, kafkaOrigin, loadImports, type ReviewImport } from './import-cursors.ts';
import type { JobIndex } from './job-index.ts';
import madeIdsSql from './made-ids.sql';
import reviewIdsSql from './review-ids.sql';
import reviewsSql from './reviews.sql';
import storedMatchesSql from './stored-matches.sql';
import { duplicatesTable } from './tables.ts';
import { trialPatterns } from './trial-notice.ts';
import unsavedDuplicatesSql from './unsaved-duplicates.sql';

export interface ReviewRules {
  /** For reviews that name no job. */
  jobId?: string;
  /** The original job's rules for dates, empty reviews and trial reviews. */
  literal?: boolean;
}

/** Line ends, tabs and Unicode's other spaces, which all separate words as a space does. */
const otherSpaces = '[\t-\r\u0085\u00a0\u1680\u2000-\u200b\u2028\u2029\u202f\u205f\u3000\ufeff]';

/** Naming the input's jobs lets the engine skip the others' rows. A longer list would cost more than it saves. */
const maxListedJobs = 500;

/** Defines `review_ids`: the ids of the input's rows, given or made. */
export async function identifyReviews(
  { engine }: Context,
  input: Input,
  { jobId }: ReviewRules,
  origin: 'files' | 'stream',
): Promise<void> {
  const params = { input: input.rows, jobId, otherSpaces, isStream: origin === 'stream' };
  await engine.materialize('made_ids', madeIdsSql, params);
  await engine.materialize('review_ids', reviewIdsSql, params);
}

/** After `identifyReviews`: writes the input's reviews that the table lacks. The cursors must be committed with them. */
export async function stageReviews(
  context: Context,
  reviews: Snapshot,
  input: Input,
  { jobId, literal = false }: ReviewRules,
  origin: ReviewImport = kafkaOrigin,
  index?: JobIndex,
): Promise<Staged & { txns: Txn[] }> {
  const { engine } = context;
  if (input.rowCount === 0) return { add: [], remove: [], txns: [] };
  const params = { input: input.rows, jobId, literal, otherSpaces, ...trialPatterns, importId: origin.id };
  const matches = await findStored(context, reviews, index);
  const txns = matches > 0 ? await saveDuplicates(context, reviews, origin, params) : [];

  await engine.materialize(
    'duplicate_reviews',
    'SELECT _source, _line FROM review_ids WHERE is_repeat UNION ALL SELECT _source, _line FROM stored_matches',
  );
  const sql = `SELECT *, nullif($importId, $kafkaId) AS import_id FROM (${reviewsSql}\n) AS new_reviews`;
  return { ...(await stageAppend(engine, reviews, { sql, params: { ...params, kafkaId: kafkaOrigin.id } })), txns };
}

/** Defines `stored_matches`, and gives its row count. */
async function findStored({ engine }: Context, reviews: Snapshot, index?: JobIndex): Promise<number> {
  const jobsSql = 'SELECT DISTINCT job_id FROM review_ids';
  const jobs = reviews.files.length > 0 ? await engine.query<{ job_id: string }>(jobsSql) : [];
  const jobIds = jobs.map(({ job_id }) => job_id);
  await scanTable(engine, reviews, { as: 'stored_reviews', files: await index?.(reviews, jobIds) });
  const jobFilter = jobIds.length <= maxListedJobs ? 'job_id IN ($jobIds)' : 'true';
  const params = { stored: 'stored_reviews', ids: 'review_ids', jobFilter, jobIds };
  const { rows } = await engine.materialize('stored_matches', storedMatchesSql, params);
  return rows;
}

/**
 * Keeps the reviews that are dropped in favour of another file import's, for when that is undone. Like rejects, they
 * are committed first and not twice. They count only once `reviews` has their import.
 */
async function saveDuplicates(
  context: Context,
  reviews: Snapshot,
  origin: ReviewImport,
  params: Params,
): Promise<Txn[]> {
  const { engine, store } = context;
  const others = importsOf(reviews).filter(({ id }) => id !== origin.id);
  if (others.length === 0) return [];
  let duplicates = await openTable(store, duplicatesTable);
  await scanTable(engine, duplicates);
  const { rows: unsaved } = await engine.materialize('unsaved_duplicates', unsavedDuplicatesSql, {
    matches: 'stored_matches',
    imports: await loadImports(engine, others),
    duplicates: duplicatesTable.name,
    importId: origin.id,
    importVersion: origin.version,
  });
  if (unsaved > 0) {
    // reviews.sql leaves out the rows of this relation.
    await engine.materialize(
      'duplicate_reviews',
      'SELECT _source, _line FROM review_ids ANTI JOIN unsaved_duplicates USING (_source, _line)',
    );
    const staged = await stageAppend(engine, duplicates, {
      sql: `SELECT *, $importId AS import_id, $version AS reviews_version FROM (${reviewsSql}\n) AS dropped`,
      params: { ...params, version: reviews.version + 1 },
    });
    duplicates = await commit(context, duplicates, { operation: 'review', ...staged });
    await scanTable(engine, duplicates);
  }
  const [counted] = await engine.query<{ saved: number }>(
    'SELECT count(*) AS saved FROM review_duplicates WHERE import_id = $importId',
    params,
  );
  if (unsaved > 0) await compactIfNeeded(context, duplicates);
  const cursor = { appId: duplicatesCursor(origin.id), version: counted!.saved };
  return cursor.version === (reviews.txns.get(cursor.appId)?.version ?? 0) ? [] : [cursor];
}
