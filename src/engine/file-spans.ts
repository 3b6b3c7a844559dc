// How rows are laid out in files, so that a routine run opens few of them.
import type { AddFile } from '../lake/actions.ts';
import { type Bounds, filesInRange, statsOf } from '../lake/files.ts';
import type { Snapshot } from '../lake/snapshot.ts';
import type { Engine } from './engine.ts';
import { scanTable } from './tables.ts';

/** From one time to another, inclusive, in milliseconds. */
export interface Span {
  first: number;
  last: number;
}

/** The files that may hold a value of `column` in any of the spans. */
export function filesInSpans(files: readonly AddFile[], column: string, spans: readonly Span[]): AddFile[] {
  if (spans.length === 0) return [];
  const { first, last } = spanOfAll(spans);
  const candidates = filesInRange(files, column, first, last);
  // Each span costs a pass over the files' statistics, which with thousands of spans is no longer a saving.
  if (spans.length > 400) return candidates;
  return [...new Set(spans.flatMap((span) => filesInRange(candidates, column, span.first, span.last)))];
}

export function spanOfAll(spans: readonly Span[]): Span {
  return spans.reduce((all, span) => ({ first: Math.min(all.first, span.first), last: Math.max(all.last, span.last) }));
}

/** The highest value of a column of integers or timestamps, in milliseconds. Only files without bounds are read. */
export async function highestOf(engine: Engine, snapshot: Snapshot, column: string): Promise<number | null> {
  const boundOf = (file: AddFile): unknown => statsOf(file).maxValues?.[column];
  const values = snapshot.files.map(boundOf);
  const files = snapshot.files.filter((_, index) => values[index] === undefined);
  if (files.length > 0) {
    const rows = await scanTable(engine, snapshot, { files });
    values.push((await engine.query(`SELECT max(${column}) AS highest FROM ${rows}`))[0]!.highest);
  }
  const known = values.flatMap((value) =>
    typeof value === 'string' ? Date.parse(value) : typeof value === 'number' ? value : [],
  );
  return known.length === 0 ? null : known.reduce((a, b) => Math.max(a, b));
}

/** The files whose bounds say that they hold the highest value of a column of dates or timestamps. */
export function filesWithHighest(files: readonly AddFile[], column: string): AddFile[] {
  const boundOf = (file: AddFile): unknown =>
    column.split('.').reduce<unknown>((inner, name) => (inner as Bounds | undefined)?.[name], statsOf(file).maxValues);
  const bounds = files.map((file) => Date.parse(String(boundOf(file))));
  const highest = bounds.reduce((a, b) => (b > a ? b : a), -Infinity);
  return files.filter((_, index) => bounds[index] === highest);
}

/** Large tables get a file per stretch of about a month, so that a routine run rewrites little. */
export const byMonth = (milliseconds: string): string => `@div(${milliseconds}, 2592000000)`;

/** Files with fewer rows are merged by compaction, so there is no point in splitting a write this small. */
export const smallWriteRows = 20_000;

/** Hourly runs follow a video for three days. Its rows are kept apart for a day longer, until a daily run has come. */
export const releaseDays = 4;

/** Above this many rows, those that an hourly run will rewrite get a file of their own. */
export const hotSplitRows = 2000;
