// Warnings about an import: a column that is missing, or an id column that does not identify reviews.
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { isTime } from '../../../input/columns/guessing.ts';
import { listNames } from '../../../input/columns/names.ts';
import { mapAdvice, mapFlag, type Note, quoted } from '../../../input/notes.ts';
import type { Input } from '../../../input/spec.ts';
import { ratingOnPage } from '../read/ratings.ts';
import differingSql from './differing-duplicates.sql';

const noReviews = "(SELECT '' AS job_id, '' AS review_id, '' AS review_text LIMIT 0)";
const essentials = [
  ['rating', 'rating column', (value: string) => Number(ratingOnPage(value) ?? value) <= 100],
  ['review_date', 'date column', isTime],
  ['review_text', 'text column', (value: string) => /\p{L}/u.test(value) && !isTime(value)],
] as const;

/** A valid review has a rating, a date and a text. Says which of them a file has in no row. */
export async function missingFields({ engine }: Context, input: Input): Promise<Note[]> {
  if (input.rowCount === 0) return [];
  const files = await engine.query<Record<string, number> & { source: string }>(
    `SELECT _source AS source, ${essentials.map(([field]) => `count(${field}) AS ${field}`).join(', ')}
    FROM {{rows}} GROUP BY _source ORDER BY source`,
    { rows: input.rows },
  );
  const layouts = new Map(input.layouts.map((layout) => [layout.source, layout]));
  return files.flatMap((file) =>
    essentials
      .filter(([field]) => file[field] === 0)
      .map(([field, noun, fits]): Note => {
        const layout = layouts.get(file.source);
        const { fields = {}, unused = [] } = layout ?? {};
        const column = fields[field];
        const cause =
          column === undefined ? `the file has no ${noun}` : `the ${noun}, ${quoted(column)}, has no usable value`;
        const others = unused.length > 0 ? ` (not used: ${listNames(unused)})` : '';
        const message = `${cause}${others}, so none of its reviews is valid`;
        return { kind: 'warning', field, column, message, fix: mapAdvice(layout, field, fits), sources: [file.source] };
      }),
  );
}

/**
 * Rows that count as duplicates though their contents differ, as when the column taken for the id is a product's, or a
 * row number. `stored` has the reviews that earlier imports brought.
 */
export async function differingDuplicates(
  { engine }: Context,
  input: Input,
  ids: Relation,
  jobId: string,
  stored?: Relation,
): Promise<Note[]> {
  const params = { rows: input.rows, ids, stored: stored ?? noReviews, jobId };
  const files = await engine.query<{ source: string; differing: number; example: string }>(differingSql, params);
  return files.map(({ source, differing, example }) => {
    const column = input.layouts.find((layout) => layout.source === source)?.fields.review_id ?? 'review_id';
    const which = differing === 1 ? quoted(example) : `${differing} ids, such as ${quoted(example)}`;
    return {
      kind: 'warning',
      field: 'review_id',
      column,
      message: `rows with one id in ${quoted(column)} differ in text or rating (${which}); only the first counts, and the others are dropped as duplicates`,
      fix: `${mapFlag('product_id', column)} if it names the product, or ${mapFlag('review_id', '')} if it names no review`,
      sources: [source],
    };
  });
}

export function noValidReview(jobs: Record<'empty_reviews' | 'invalid_dates' | 'invalid_ratings', number>[]): Note {
  const total = (figure: keyof (typeof jobs)[number]): number => jobs.reduce((sum, job) => sum + job[figure], 0);
  const causes = `${total('invalid_ratings')} invalid ratings, ${total('invalid_dates')} invalid dates, ${total('empty_reviews')} without text`;
  const message = `no review is valid (${causes}), so there is no rating; \`pipeline inspect\` shows how the files were read`;
  return { kind: 'warning', message };
}
