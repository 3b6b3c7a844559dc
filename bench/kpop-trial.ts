// What the two K-POP comparisons share.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { pythonPeer } from '../test/services/peers/python.ts';
import { measure, type Measured } from './measure.ts';
import { measureSpark, type SparkRun } from './spark/compare.ts';

const artists = fileURLToPath(new URL('../src/pipelines/kpop/artists/acts.csv', import.meta.url));

/** Distinct counts are left out, since Spark only estimates them. */
export const agreements = [
  'SELECT artist, count(*) FROM bronze GROUP BY ALL ORDER BY ALL',
  'SELECT artist, count(event_ts), sum(gain), sum(engagement_gained) FROM silver_events GROUP BY ALL ORDER BY ALL',
  'SELECT artist, count(*), sum(view_count), sum(engagement), max(last_seen) FROM videos GROUP BY ALL ORDER BY ALL',
  'SELECT day, count(*), sum(views), sum(engagement), sum(measured_share) FROM video_daily GROUP BY ALL ORDER BY ALL',
  'SELECT artist, count(*), sum(video_count), sum(total_engagement) FROM silver GROUP BY ALL ORDER BY ALL',
  `SELECT artist, total_engagement, max_engagement, total_videos, growth_rate_7d, growth_rate_30d, volatility,
    market_share, percentile, tier, trend_direction, coverage, last_measured FROM gold ORDER BY artist`,
];

/** We round a day's gain to a thousandth, and the baselines do not. */
export const tolerance = 1e-3;

export function landingFiles(lake: string): string[] {
  const folder = join(lake, 'data/landing');
  return readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
}

export const runSpark = (lake: string, files: string[]): Promise<SparkRun> =>
  measureSpark('kpop.py', [artists, ...files], lake);

export async function runPolars(lake: string, file: string): Promise<Measured> {
  const script = fileURLToPath(new URL('polars/kpop.py', import.meta.url));
  return measure(join(await pythonPeer('polars'), 'python'), [script, artists, file], { cwd: lake });
}
