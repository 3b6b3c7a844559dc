import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { identifier } from '../../../engine/sql.ts';
import { scanTable, stageReplace } from '../../../engine/tables.ts';
import { appendOnlyError, commit, isAppendOnly, retryOnConflict } from '../../../lake/commit.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { type ImportLog, type ImportSummary, type Undone, unknownImport } from '../../../steps/imports.ts';
import {
  duplicatesCursor,
  importCursor,
  importsMissingDuplicates,
  importsOf,
  kafkaOrigin,
  loadImports,
  removeSavedDuplicates,
  undoneCursor,
} from '../store/duplicates.ts';
import { updateJobs } from '../store/jobs.ts';
import { completionsTable, duplicatesTable, laterColumns, reviewColumns, reviewsTable } from '../tables.ts';
import importSpansSql from './import-spans.sql';
import successorsSql from './successors.sql';
import undoCountsSql from './undo-counts.sql';

/** `reviews` is opened first: duplicates are saved before their import commits, so they are then all there. */
async function scanTables({ engine, store }: Context): Promise<{
  snapshot: Snapshot;
  relations: Record<'reviews' | 'duplicates', Relation>;
}> {
  const snapshot = await openTable(store, reviewsTable);
  const reviews = await scanTable(engine, snapshot);
  const duplicates = await scanTable(engine, await openTable(store, duplicatesTable));
  return { snapshot, relations: { reviews, duplicates } };
}

async function list(context: Context): Promise<ImportSummary[]> {
  if (importsOf(await openTable(context.store, reviewsTable)).length === 0) return [];
  const { snapshot: reviews, relations } = await scanTables(context);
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

/** One commit takes the import's reviews out, and puts those that were dropped as their duplicates in their place. */
async function removeReviews(context: Context, id: string, dryRun: boolean): Promise<Undone> {
  const { engine, store } = context;
  const { snapshot: reviews, relations } = await scanTables(context);
  const imports = importsOf(reviews);
  const entry = imports.find((candidate) => candidate.id === id);
  if (!entry && !reviews.txns.has(undoneCursor(id))) throw unknownImport(id);
  if (!entry) return { rows_removed: 0, notes: [`${id} has been undone already.`] };
  if (isAppendOnly(reviews)) throw appendOnlyError(reviews);

  const incomplete = (await importsMissingDuplicates(engine, reviews, relations.duplicates)).find(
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
    reviewColumns: Object.keys({ ...reviewColumns, ...laterColumns })
      .map((name) => identifier(name))
      .join(', '),
  };
  const { relation: successors, rows: replaced } = await engine.materialize(successorsSql, params);
  const completions = await scanTable(engine, await openTable(store, completionsTable));
  const [counts] = await engine.query<{ stored: number; unpublished: number; announced: number }>(undoCountsSql, {
    ...params,
    successors,
    completions,
  });
  if (!dryRun) {
    const replacement = {
      where: 'old.import_id = $importId',
      sql: 'SELECT * FROM {{successors}}',
      params: { importId: id, successors },
    };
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
