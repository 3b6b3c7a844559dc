import { Option } from 'commander';
import { numberIn } from '../../terminal/parsers.ts';

/** `review` and `inspect` both take it. */
export function ratingScaleOption(): Option {
  const description = 'the best possible rating, such as 10 (default: 5, 10 or 100, by the file)';
  return new Option('--rating-scale <best>', description).argParser(numberIn(1));
}
