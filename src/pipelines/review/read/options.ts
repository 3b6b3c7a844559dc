import { Option } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { identifier, literal } from '../../../engine/sql.ts';
import type { Note } from '../../../input/notes.ts';
import { rowColumns } from '../../../input/reading.ts';
import type { Input, InputOptions } from '../../../input/spec.ts';
import { numberIn } from '../../../terminal/parsers.ts';
import { hasOwnScale, stars } from './ratings.ts';
import { reviewSpec } from './specs.ts';

/** The flags that decide what a file's or a topic's rows become. */
export interface ReviewOptions extends InputOptions, RatingOptions {
  /** For reviews that name no job. */
  jobId?: string;
}

/** `review` and `inspect` both take it. */
export function ratingScaleOption(): Option {
  const description = 'the best possible rating, such as 10 (default: 5, 10 or 100, by the file)';
  return new Option('--rating-scale <best>', description).argParser(numberIn(1));
}

// Ratings on other scales than five.

export interface RatingOptions {
  /** The best rating that the input can give. */
  ratingScale?: number;
  /** The original job's rules for ratings, dates, empty reviews and trial reviews. */
  literal?: boolean;
}

type Spread = Record<'rated' | 'above5' | 'above10' | 'above100', number> & { source: string };

/** A file's ratings are on the smallest of the scales 5, 10 and 100 that most of them fit. */
export async function findScales(
  { engine }: Context,
  input: Input,
  { ratingScale, literal: isLiteral }: RatingOptions,
): Promise<{ scales: Map<string, number>; notes: Note[] }> {
  const scales = new Map<string, number>();
  const notes: Note[] = [];
  if (ratingScale !== undefined || isLiteral || input.rowCount === 0) return { scales, notes };
  const spreads = await engine.query<Spread>(
    `SELECT _source AS source, count(rating) AS rated, count(CASE WHEN rating > 5 THEN 1 END) AS above5,
      count(CASE WHEN rating > 10 THEN 1 END) AS above10, count(CASE WHEN rating > 100 THEN 1 END) AS above100
    FROM {{rows}} GROUP BY _source HAVING max(rating) > 5 ORDER BY source`,
    { rows: input.rows },
  );
  for (const { source, rated, above5, above10, above100 } of spreads) {
    const isMajority = (count: number): boolean => 2 * count > rated;
    const about = { field: 'rating', sources: [source] };
    if (isMajority(above5) && !isMajority(above100)) {
      const [scale, name] = isMajority(above10) ? [100, 'a hundred'] : [10, 'ten'];
      scales.set(source, scale);
      const message = `most ratings exceed 5, so the scale was taken to be ${name}, and they were divided by ${scale / stars}`;
      notes.push({ kind: 'guess', ...about, message, fix: `--rating-scale ${scale}` });
    } else if (10 * above5 >= rated) {
      const message = `${above5} of ${rated} ratings exceed 5 and count as invalid; on another scale, the rest are too high`;
      notes.push({ kind: 'warning', ...about, message, fix: '--rating-scale 10, or --rating-scale 5' });
    }
  }
  return { scales, notes };
}

/**
 * The input with its ratings on five stars: by --rating-scale, or else by each file's scale. Make ids from the input as
 * it was read, so that a review has the same one on any scale.
 */
export async function onFiveStars(
  { engine }: Context,
  input: Input,
  { ratingScale = stars }: RatingOptions,
  scales: ReadonlyMap<string, number> = new Map(),
): Promise<Input> {
  if (ratingScale === stars && scales.size === 0) return input;
  const ofFiles = [...scales].map(([source, scale]) => `WHEN _source = ${literal(source)} THEN ${scale}`);
  const scale = `CASE WHEN @matches(rating_text, $hasOwnScale) THEN ${stars} ${ofFiles.join(' ')} ELSE $ratingScale END`;
  const columns = Object.keys(rowColumns(reviewSpec(undefined))).map((name) =>
    name === 'rating' ? `rating * ${stars} / ${scale} AS rating` : identifier(name),
  );
  const params = { input: input.rows, hasOwnScale, ratingScale };
  const rows = await engine.view(`SELECT ${columns.join(', ')} FROM {{input}}`, params);
  return { ...input, rows };
}
