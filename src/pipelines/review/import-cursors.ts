// The record of file imports. It is kept in cursors of `reviews`, so that it commits, and is restored, with the rows.
import type { Engine, Relation } from '../../engine/engine.ts';
import type { Txn } from '../../lake/actions.ts';
import type { Snapshot } from '../../lake/snapshot.ts';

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
