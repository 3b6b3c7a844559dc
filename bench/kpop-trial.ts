// What the two K-POP comparisons with Spark share.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { measureSpark, type SparkRun } from './spark/compare.ts';

const artists = fileURLToPath(new URL('../src/pipelines/kpop/artists/acts.csv', import.meta.url));

/** Distinct counts are left out, since Spark only estimates them. */
export const agreements = [
  'SELECT artist, count(*) FROM bronze GROUP BY ALL ORDER BY ALL',
  `SELECT artist, count(*), sum(video_count), sum(total_engagement)
    FROM silver GROUP BY ALL ORDER BY ALL`,
  `SELECT artist, total_engagement, max_engagement, total_videos, growth_rate_7d, growth_rate_30d, volatility,
    market_share, percentile, tier, trend_direction FROM gold ORDER BY artist`,
];

export function landingFiles(lake: string): string[] {
  const folder = join(lake, 'data/landing');
  return readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
}

export const runSpark = (lake: string, files: string[]): Promise<SparkRun> =>
  measureSpark('kpop.py', [artists, ...files], lake);
