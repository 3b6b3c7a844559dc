import type { Context } from '../../engine/context.ts';
import { identifier } from '../../engine/sql.ts';
import { scanTable, stageReplace } from '../../engine/tables.ts';
import { appendOnlyError, commit, isAppendOnly, retryOnConflict } from '../../lake/commit.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { type ImportLog, type ImportSummary, type Undone, unknownImport } from '../../steps/imports.ts';
import {
  duplicatesCursor,
  importCursor,
  importsOf,
  kafkaOrigin,
  loadImports,
  type ReviewImport,
  undoneCursor,
} from './import-cursors.ts';
import importSpansSql from './import-spans.sql';
import { updateJobs } from './jobs.ts';
import successorsSql from './successors.sql';
import { completionsTable, duplicatesTable, reviewColumns, reviewsTable } from './tables.ts';

const relations = { reviews: reviewsTable.name, duplicates: duplicatesTable.name };

/** `reviews` is opened first: duplicates are saved before their import commits, so they are then all there. */
async function scanTables({ engine, store }: Context): Promise<Snapshot> {
  const reviews = await openTable(store, reviewsTable);
  await scanTable(engine, reviews);
  await scanTable(engine, await openTable(store, duplicatesTable));
  return reviews;
}

async function list(context: Context): Promise<ImportSummary[]> {
  if (importsOf(await openTable(context.store, reviewsTable)).length === 0) return [];
  const reviews = await scanTables(context);
  type Span = { import_id: string; review_count: number; first_time: string | null; last_time: string | null };
  const spans = new Map(
    (await context.engine.query<Span>(importSpansSql, relations)).map((span) => [span.import_id, span]),
  );
  return importsOf(reviews).map(({ id, source, importedAt }) => ({
    id,
    pipeline: 'review',
    imported_at: importedAt === undefined ? null : new Date(importedAt).toISOString(),
    source,
    rows: spans.get(id)?.review_count ?? 0,
    first_time: spans.get(id)?.first_time ?? null,
    last_time: spans.get(id)?.last_time ?? null,
  }));
}

/** After `review_duplicates` has been scanned: the imports that saved more rows there than it has. */
export async function importsMissingDuplicates({ engine }: Context, reviews: Snapshot): Promise<ReviewImport[]> {
  const counts = await engine.query<{ import_id: string; saved: number }>(
    'SELECT import_id, count(*) AS saved FROM review_duplicates GROUP BY import_id',
  );
  const saved = new Map(counts.map((row) => [row.import_id, row.saved]));
  return [...importsOf(reviews), kafkaOrigin].filter(
    ({ id }) => (reviews.txns.get(duplicatesCursor(id))?.version ?? 0) > (saved.get(id) ?? 0),
  );
}

/** One commit takes the import's reviews out, and puts those that were dropped as their duplicates in their place. */
async function removeReviews(context: Context, id: string, dryRun: boolean): Promise<Undone> {
  const { engine, store } = context;
  const reviews = await scanTables(context);
  const imports = importsOf(reviews);
  const entry = imports.find((candidate) => candidate.id === id);
  if (!entry && !reviews.txns.has(undoneCursor(id))) throw unknownImport(id);
  if (!entry) return { rows_removed: 0, notes: [`${id} has been undone already.`] };
  if (isAppendOnly(reviews)) throw appendOnlyError(reviews);

  const incomplete = (await importsMissingDuplicates(context, reviews)).find(
    (other) => other === kafkaOrigin || other.version > entry.version,
  );
  if (incomplete) {
    const remedy = incomplete === kafkaOrigin ? '' : `, or import ${incomplete.source} again`;
    throw new PipelineError(
      `Cannot undo ${id}: ${duplicatesTable.path} has lost reviews of ${incomplete.id} that may have to take its place. Restore it from the same backup as ${reviewsTable.path}${remedy}.`,
    );
  }

  const params = {
    ...relations,
    imports: await loadImports(engine, [...imports, kafkaOrigin]),
    importId: id,
    importVersion: entry.version,
    kafkaId: kafkaOrigin.id,
    reviewColumns: Object.keys(reviewColumns)
      .map((name) => identifier(name))
      .join(', '),
  };
  const { rows: replaced } = await engine.materialize('successors', successorsSql, params);
  await scanTable(engine, await openTable(store, completionsTable));
  const [counts] = await engine.query<{ stored: number; unpublished: number; announced: number }>(
    `SELECT
      (SELECT count(*) FROM reviews WHERE import_id = $importId) AS stored,
      (SELECT count(*) FROM successors WHERE import_id IS NULL) AS unpublished,
      (SELECT count(*) FROM review_completions
        WHERE job_id IN (SELECT job_id FROM reviews WHERE import_id = $importId)) AS announced`,
    params,
  );
  if (!dryRun) {
    const replacement = { where: 'old.import_id = $importId', sql: 'SELECT * FROM successors', params };
    await commit(context, reviews, {
      operation: 'undo',
      ...(await stageReplace(engine, reviews, replacement)),
      txns: [{ appId: undoneCursor(id), version: reviews.version + 1 }],
      forget: [importCursor(entry), duplicatesCursor(id)],
    });
  }
  const { stored, unpublished, announced } = counts!;
  const notes = [
    replaced > 0 && `Reviews that stay, as a later import had them: ${replaced}.`,
    unpublished > 0 && `Of those, ${unpublished} came from Kafka as duplicates, and are not published.`,
    announced > 0 && `Jobs whose completion has been published, and stands: ${announced}.`,
  ];
  return { rows_removed: stored - replaced, notes: notes.filter((note) => note !== false) };
}

/** Rows that the same files have saved since, in a new import, stay. */
async function removeSavedDuplicates(context: Context, id: string): Promise<void> {
  const { engine, store } = context;
  const undoneAt = (await openTable(store, reviewsTable)).txns.get(undoneCursor(id))!.version;
  const duplicates = await openTable(store, duplicatesTable);
  if (duplicates.files.length === 0) return;
  await scanTable(engine, duplicates, { as: 'no_duplicates', files: [] });
  const staged = await stageReplace(engine, duplicates, {
    where: 'old.import_id = $id AND old.reviews_version <= $undoneAt',
    sql: 'SELECT * FROM no_duplicates',
    params: { id, undoneAt },
  });
  if (staged.remove.length > 0) await commit(context, duplicates, { operation: 'undo', ...staged });
}

export const reviewImports: ImportLog = {
  list,
  async undo(context, id, { dryRun }) {
    const undone = await retryOnConflict(() => removeReviews(context, id, dryRun));
    if (dryRun) return undone;
    await updateJobs(context);
    await retryOnConflict(() => removeSavedDuplicates(context, id));
    return undone;
  },
};
