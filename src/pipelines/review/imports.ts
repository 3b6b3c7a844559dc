// Importing files in a way that can be undone.
import { createHash, type Hash } from 'node:crypto';
import { open } from 'node:fs/promises';
import type { Context } from '../../engine/context.ts';
import type { Relation } from '../../engine/engine.ts';
import type { Input, InputFile } from '../../input/spec.ts';
import { commit, retryOnConflict } from '../../lake/commit.ts';
import { countRows } from '../../lake/files.ts';
import { openTable } from '../../lake/snapshot.ts';
import { together } from '../../runtime/parallel.ts';
import { identifyReviews } from './ids.ts';
import { importsOf, importTxn, type Origin } from './import-cursors.ts';
import type { ReviewOptions } from './options.ts';
import { stageReviews } from './store.ts';
import { reviewsTable } from './tables.ts';

/** The flags that change what a file's rows become. */
const readingFlags: (keyof ReviewOptions)[] = [
  'map',
  'encoding',
  'delimiter',
  'dateOrder',
  'decimal',
  'sheet',
  'header',
  'ratingScale',
  'jobId',
  'literal',
];

/** Reads into one buffer, which takes less CPU than a stream's new buffer for each chunk. */
async function hashFile(hash: Hash, path: string, buffer: Buffer): Promise<void> {
  const file = await open(path);
  try {
    for (;;) {
      const { bytesRead } = await file.read(buffer, 0, buffer.length);
      if (bytesRead === 0) return;
      hash.update(buffer.subarray(0, bytesRead));
    }
  } finally {
    await file.close();
  }
}

/** The same bytes under the same flags are the same import, so repeating a command never makes a second one. */
async function originOf(files: InputFile[], input: Input, options: ReviewOptions): Promise<Origin> {
  const hash = createHash('sha256').update(
    JSON.stringify([input.rowCount, ...readingFlags.map((flag) => options[flag])]),
  );
  const buffer = Buffer.allocUnsafe(2 ** 20);
  for (const { path, download } of files) {
    // A file that Spark reads in its bucket is not downloaded for this.
    if (download) hash.update(path);
    else await hashFile(hash, path, buffer);
  }
  const others = files.length > 1 ? ` and ${files.length - 1} more` : '';
  return { id: `review-${hash.digest('hex').slice(0, 12)}`, source: files[0]!.source + others };
}

interface StoredImport {
  added: number;
  /** The ids of the input's rows. */
  ids: Relation;
  /** See `StagedReviews`. */
  stored?: Relation;
}

/** Adds the input's new reviews to the table. `rated` is `input` with ratings out of five. */
export async function storeImport(
  context: Context,
  files: InputFile[],
  { input, rated }: { input: Input; rated: Input },
  options: ReviewOptions,
): Promise<StoredImport> {
  const [origin, ids] = await together(
    originOf(files, input, options),
    identifyReviews(context.engine, input, options.jobId, 'files'),
  );
  if (input.rowCount === 0) return { added: 0, ids: ids.all };
  return retryOnConflict(async () => {
    const reviews = await openTable(context.store, reviewsTable);
    const known = importsOf(reviews).find(({ id }) => id === origin.id);
    const entry = known ?? { ...origin, version: reviews.version + 1, importedAt: context.now() };
    const { staged, txns, stored } = await stageReviews(context, reviews, { input: rated, ids, options }, entry);
    if (!known) txns.push(importTxn(entry));
    if (staged.add.length + txns.length > 0) await commit(context, reviews, { operation: 'review', ...staged, txns });
    return { added: countRows(staged.add)!, ids: ids.all, stored };
  });
}
