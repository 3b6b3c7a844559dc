import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createDuckDb } from '../src/engine/duckdb/engine.ts';
import type { LandingRow } from '../src/pipelines/kpop/landing/landing.ts';
import { createLog } from '../src/runtime/log.ts';
import { generateFetches } from '../test/support/generated-fetches.ts';
import { landDays } from './watch-list.ts';

export const lastFetchAt = Date.parse('2026-06-30T09:00:00Z');
const sightingsEach = 5;

export function writeLandingFile(root: string, fetchedAt: number, rows: LandingRow[]): void {
  const folder = join(root, 'data/landing');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `events_${fetchedAt}.json`), rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
}

/**
 * Lands a catalogue's first five days under `root`, each video with a title of its own, and returns what gold must add
 * up to, worked out without the product.
 */
export async function landCatalogue(root: string, rows: number): Promise<{ videos: number; engagement: number }> {
  const files = await landDays(root, rows / sightingsEach, 0, sightingsEach);
  const local = createDuckDb({}, createLog('warn'));
  const [totals] = await local
    .query<{ videos: number; engagement: number }>(
      `SELECT count(*) AS videos, sum(score) AS engagement FROM (
        SELECT max(view_count) + 10 * max(like_count) + 20 * max(comment_count) AS score
        FROM read_ndjson([$files]) GROUP BY video_id)`,
      { files },
    )
    .finally(local.close);
  return totals!;
}

/** Lands a year of daily fetches under `root`, and returns what gold must add up to, worked out without the product. */
export function landYear(root: string, rows: number): { videos: number; engagement: number } {
  const highest = new Map<string, number>();
  for (const fetch of generateFetches({ rows, fetches: 365, lastFetchAt })) {
    writeLandingFile(root, fetch.fetchedAt, fetch.rows);
    for (const { video_id, view_count = 0, like_count = 0, comment_count = 0 } of fetch.rows) {
      // A generated video's counters rise together, so its best row has all three highs.
      highest.set(video_id, Math.max(highest.get(video_id) ?? 0, view_count + 10 * like_count + 20 * comment_count));
    }
  }
  let engagement = 0;
  for (const score of highest.values()) engagement += score;
  return { videos: highest.size, engagement };
}
