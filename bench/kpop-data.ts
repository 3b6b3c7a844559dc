import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateFetches } from '../src/pipelines/kpop/demo/cast.ts';
import type { LandingRow } from '../src/pipelines/kpop/landing/landing.ts';

export const lastFetchAt = Date.parse('2026-06-30T09:00:00Z');

export function writeLandingFile(root: string, fetchedAt: number, rows: LandingRow[]): void {
  const folder = join(root, 'data/landing');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `events_${fetchedAt}.json`), rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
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
