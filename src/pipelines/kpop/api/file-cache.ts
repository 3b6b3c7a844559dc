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

type Segment = AddFile[];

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
  const cache = await reader.remember(name, [], async () => ({ segments: [] as Segment[] }));
  const earlier = cache.segments;
  const segments = (cache.segments = planSegments(earlier, snapshot, needed, onlyNeeded));
  const nameOf = (files: Segment): string => `${name} ${files.map(({ path }) => path).join()}`;
  const stale = earlier.filter((files) => !segments.includes(files)).map((files) => reader.forget(nameOf(files)));
  const relations = segments.map((files) =>
    reader.remember(nameOf(files), [], async ({ local }) => {
      const rows = await scanTable(local, snapshot, { files });
      return (await local.materialize(sql, { ...params, rows })).relation;
    }),
  );
  const [parts] = await Promise.all([Promise.all(relations), ...stale]);
  return reader.local.view(parts.map((relation) => `SELECT * FROM ${relation}`).join(' UNION ALL BY NAME '));
}

function planSegments(
  earlier: Segment[],
  snapshot: Snapshot,
  needed: readonly AddFile[],
  onlyNeeded = false,
): Segment[] {
  const live = new Set(snapshot.files.map(({ path }) => path));
  const wanted = new Set(needed.map(({ path }) => path));
  const useful = earlier.filter(
    (files) => files.every(({ path }) => live.has(path)) && (!onlyNeeded || files.some(({ path }) => wanted.has(path))),
  );
  const cached = new Set(useful.flat().map(({ path }) => path));
  const missing = needed.filter(({ path }) => !cached.has(path));
  if (missing.length === 0 && useful.length > 0) return useful;
  // The segment that has room is made again with the new files. Otherwise every commit would add a segment.
  const partial = useful.filter((files) => !isFull(files));
  return [...useful.filter(isFull), ...intoSegments([...partial.flat(), ...missing])];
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
