import type { InputOptions } from '../../input/spec.ts';
import type { RatingOptions } from './rating-scale.ts';

/** The flags that decide what a file's or a topic's rows become. */
export interface ReviewOptions extends InputOptions, RatingOptions {
  /** For reviews that name no job. */
  jobId?: string;
}
