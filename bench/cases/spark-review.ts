import { join } from 'node:path';
import { type BenchCase, measurePipeline } from '../measure.ts';
import { againstSpark, resultsAgree, makeFolder, measureFloor, measureSpark } from '../spark/compare.ts';
import { writeReviews } from '../stream-data.ts';

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(1_000_000 * scale);
  const file = join(folder, 'reviews.ndjson');
  writeReviews(file, rows);
  const lakes: [string, string] = [makeFolder(folder, 'ours'), makeFolder(folder, 'spark')];
  const trial = {
    ours: await measurePipeline(['review', '--from', file], { cwd: lakes[0] }),
    spark: await measureSpark('review.py', [file], lakes[1]),
    floor: await measureFloor([file], folder),
  };
  const agree = await resultsAgree(lakes, [
    `SELECT job_id, total_reviews, valid_reviews, trial_reviews, empty_reviews, avg_rating, avg_rating_without_trial,
      rating_distribution, coalesce(keyword_tags, []) FROM review_jobs ORDER BY job_id`,
    `SELECT weekday, count(*), sum(word_count), sum(sentence_count), avg(avg_word_length), sum(length(clean_text))
      FROM reviews GROUP BY ALL ORDER BY ALL`,
  ]);
  return [againstSpark(`review, ${rows.toLocaleString('en')} rows`, { ...trial, agree }, 8)];
};
