import { join } from 'node:path';
import { type BenchCase, withinBudget } from '../measure.ts';
import { againstSpark, measureSpark, runTrial } from '../spark/compare.ts';
import { measureImport, writeReviews } from '../stream-data.ts';

const agreements = [
  `SELECT job_id, total_reviews, valid_reviews, trial_reviews, empty_reviews, avg_rating, avg_rating_without_trial,
    rating_distribution, coalesce(keyword_tags, []) FROM review_jobs ORDER BY job_id`,
  `SELECT weekday, count(*), sum(word_count), sum(sentence_count), avg(avg_word_length), sum(length(clean_text))
    FROM reviews GROUP BY ALL ORDER BY ALL`,
];

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(1_000_000 * scale);
  const file = join(folder, 'reviews.ndjson');
  writeReviews(file, rows);
  const args = ['review', '--from', file];
  const trial = await runTrial(folder, {
    files: [file],
    ours: (lake) => measureImport(args, lake, rows),
    spark: (lake) => measureSpark('review.py', [file], lake),
    agreements,
  });
  return [
    againstSpark(`review, ${rows.toLocaleString('en')} rows`, trial, 10),
    withinBudget('The same: time and memory', trial.ours, 20),
    withinBudget('The same, with `--out`', await measureImport([...args, '--out', 'out.ndjson'], folder, rows), 20),
  ];
};
