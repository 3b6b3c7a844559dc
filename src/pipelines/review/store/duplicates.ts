// The record of file imports. It is kept in cursors of `reviews`, so that it commits, and is restored, with the rows.
import { compactIfNeeded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import { scanTable, stageAppend, stageReplace } from '../../../engine/tables.ts';
import type { Txn } from '../../../lake/actions.ts';
import { commit } from '../../../lake/commit.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { duplicatesTable, reviewsTable } from '../tables.ts';
import { cleanedReviews, type Incoming } from './clean.ts';
import unsavedDuplicatesSql from './unsaved-duplicates.sql';

/** Where a batch of reviews comes from. */
export interface Origin {
  id: string;
  source: string;
}

export interface ReviewImport extends Origin {
  /** The version of `reviews` that it first committed. */
  version: number;
  importedAt?: number;
}

/** Stands for all streams in `review_duplicates`. What they stored has been published, and cannot be undone. */
export const kafkaOrigin: ReviewImport = { id: 'kafka', source: 'kafka', version: 0 };

export const importCursor = ({ id, source }: Origin): string => `import/${id}/${source}`;
/** How many rows the import has saved in `review_duplicates`. */
export const duplicatesCursor = (id: string): string => `import-duplicates/${id}`;
/** The version of `reviews` that undid the import. */
export const undoneCursor = (id: string): string => `import-undone/${id}`;

export function importTxn(entry: ReviewImport): Txn {
  return { appId: importCursor(entry), version: entry.version, lastUpdated: entry.importedAt };
}

/** Oldest first. */
export function importsOf({ txns }: Snapshot): ReviewImport[] {
  const imports = [...txns.values()].flatMap(({ appId, version, lastUpdated }) => {
    const [, id, source] = /^import\/([^/]+)\/(.*)$/s.exec(appId) ?? [];
    return id ? [{ id, source: source!, version, importedAt: lastUpdated }] : [];
  });
  return imports.sort((a, b) => a.version - b.version);
}

export function loadImports(engine: Engine, imports: ReviewImport[]): Promise<Relation> {
  const rows = imports.map(({ id, version }) => [id, version]);
  return engine.load({ import_id: 'string', reviews_version: 'long' }, [rows]);
}

// `review_duplicates` keeps the reviews that were dropped because a file import had stored their id first. If that
// import is undone, they take its place.

/** How many rows the import had saved when it last committed to `reviews`. */
const recordedCount = (reviews: Snapshot, id: string): number => reviews.txns.get(duplicatesCursor(id))?.version ?? 0;

/**
 * Saves the incoming reviews that `matches` lists, and gives the cursor to commit to `reviews`. Like rejects, they are
 * committed first and never twice, so that a killed run can be repeated. Undo ignores them until their import has also
 * committed to `reviews`.
 */
export async function saveDuplicates(
  context: Context,
  reviews: Snapshot,
  incoming: Incoming,
  matches: Relation,
  origin: ReviewImport,
): Promise<Txn[]> {
  const { engine, store } = context;
  const importId = origin.id;
  const others = importsOf(reviews).filter(({ id }) => id !== importId);
  if (others.length === 0) return [];
  let snapshot = await openTable(store, duplicatesTable);
  let duplicates = await scanTable(engine, snapshot);
  const unsaved = await engine.materialize(unsavedDuplicatesSql, {
    matches,
    imports: await loadImports(engine, others),
    duplicates,
    importId,
    importVersion: origin.version,
  });
  if (unsaved.rows > 0) {
    const skipped = await engine.materialize(
      'SELECT _source, _line FROM {{ids}} ANTI JOIN {{unsaved}} USING (_source, _line)',
      { ids: incoming.ids.all, unsaved: unsaved.relation },
    );
    const rows = cleanedReviews(incoming, skipped.relation, {
      sql: '$importId AS import_id, $version AS reviews_version',
      params: { importId, version: reviews.version + 1 },
    });
    const staged = await stageAppend(engine, snapshot, rows);
    snapshot = await commit(context, snapshot, { operation: 'review', ...staged });
    duplicates = await scanTable(engine, snapshot);
  }
  const [counted] = await engine.query<{ saved: number }>(
    'SELECT count(*) AS saved FROM {{duplicates}} WHERE import_id = $importId',
    { duplicates, importId },
  );
  if (unsaved.rows > 0) await compactIfNeeded(context, snapshot);
  const { saved } = counted!;
  return saved === recordedCount(reviews, importId) ? [] : [{ appId: duplicatesCursor(importId), version: saved }];
}

/** The imports that saved more rows than `duplicates` has, as when it was restored from an older backup than `reviews`. */
export async function importsMissingDuplicates(
  engine: Engine,
  reviews: Snapshot,
  duplicates: Relation,
): Promise<ReviewImport[]> {
  const counts = await engine.query<{ import_id: string; saved: number }>(
    'SELECT import_id, count(*) AS saved FROM {{duplicates}} GROUP BY import_id',
    { duplicates },
  );
  const saved = new Map(counts.map((row) => [row.import_id, row.saved]));
  return [...importsOf(reviews), kafkaOrigin].filter(({ id }) => recordedCount(reviews, id) > (saved.get(id) ?? 0));
}

/** Removes what an undone import had saved. The same files imported again have the same id, and their rows stay. */
export async function removeSavedDuplicates(context: Context, id: string): Promise<void> {
  const { engine, store } = context;
  const undoneAt = (await openTable(store, reviewsTable)).txns.get(undoneCursor(id))!.version;
  const duplicates = await openTable(store, duplicatesTable);
  if (duplicates.files.length === 0) return;
  const noRows = await scanTable(engine, duplicates, { files: [] });
  const staged = await stageReplace(engine, duplicates, {
    where: 'old.import_id = $id AND old.reviews_version <= $undoneAt',
    sql: 'SELECT * FROM {{noRows}}',
    params: { id, undoneAt, noRows },
  });
  if (staged.remove.length > 0) await commit(context, duplicates, { operation: 'undo', ...staged });
}
