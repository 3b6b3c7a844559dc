// Keeps a query's result over a large table in memory, in segments of files, so that a commit costs only its new files.
import type { Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { scanTable } from '../../../engine/tables.ts';
import type { AddFile } from '../../../lake/actions.ts';
import { countRows } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import type { Reader } from '../../../web/reader.ts';

export interface CachedQuery {
  name: string;
  /** Reads `{{rows}}`, which is one segment's rows. So a group may come once from each segment. */
  sql: string;
  params?: Params;
  /** Frees the segments that are no longer needed, for a result that is as large as its files. */
  onlyNeeded?: boolean;
}

interface Segment {
  relation: Relation;
  files: AddFile[];
}

interface Cache {
  segments: Segment[];
  segmentsMade: number;
  /** The union of the segments, until they change. */
  union?: Relation;
}

/** A replaced file costs its whole segment again, and a look-up reads every segment. This keeps both small. */
const segmentRows = 500_000;

const isFull = (files: readonly AddFile[]): boolean => (countRows(files) ?? Infinity) >= segmentRows;

/** The query's rows for the `needed` files, and perhaps for other files of the snapshot. */
export async function cachedRows(
  reader: Reader,
  { name, sql, params, onlyNeeded }: CachedQuery,
  snapshot: Snapshot,
  needed = snapshot.files,
): Promise<Relation> {
  const { local } = reader;
  const cache = await reader.remember<Cache>(name, [], async () => ({ segments: [], segmentsMade: 0 }));
  const discard = async (unwanted: Segment[]): Promise<void> => {
    if (unwanted.length > 0) cache.union = undefined;
    cache.segments = cache.segments.filter((segment) => !unwanted.includes(segment));
    await local.drop(...unwanted.map(({ relation }) => relation));
  };

  const live = new Set(snapshot.files.map(({ path }) => path));
  const wanted = new Set(needed.map(({ path }) => path));
  const isUseful = ({ files }: Segment): boolean =>
    files.every(({ path }) => live.has(path)) && (!onlyNeeded || files.some(({ path }) => wanted.has(path)));
  await discard(cache.segments.filter((segment) => !isUseful(segment)));

  const cached = new Set(cache.segments.flatMap(({ files }) => files.map(({ path }) => path)));
  const missing = needed.filter(({ path }) => !cached.has(path));
  if (missing.length > 0 || cache.segments.length === 0) {
    // The segment that has room is made again with the new files. Otherwise every commit would add a segment.
    const partial = cache.segments.filter(({ files }) => !isFull(files));
    await discard(partial);
    for (const files of intoSegments([...partial.flatMap((segment) => segment.files), ...missing])) {
      const rows = await scanTable(local, snapshot, { as: `${name}_files`, files });
      const { relation } = await local.materialize(`${name}_${cache.segmentsMade++}`, sql, { ...params, rows });
      cache.segments.push({ relation, files });
      cache.union = undefined;
    }
  }
  const parts = cache.segments.map(({ relation }) => `SELECT * FROM ${relation}`);
  cache.union ??= await local.view(name, parts.join(' UNION ALL BY NAME '));
  return cache.union;
}

/** Oldest first, since a run replaces recent files. No files give one empty segment, which has the columns. */
function intoSegments(files: AddFile[]): AddFile[][] {
  const segments: AddFile[][] = [[]];
  for (const file of files.toSorted((a, b) => a.modificationTime - b.modificationTime)) {
    if (isFull(segments.at(-1)!)) segments.push([]);
    segments.at(-1)!.push(file);
  }
  return segments;
}
