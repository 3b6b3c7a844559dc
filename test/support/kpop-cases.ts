// Random sightings. A run costs the same for one case as for hundreds, so many share a lake, each with acts of its own.
import fc from 'fast-check';
import { expect } from 'vitest';
import type { Context } from '../../src/engine/context.ts';
import { nameTable } from '../../src/engine/tables.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { bronzeTable } from '../../src/pipelines/kpop/bronze/tables.ts';
import { derivedTables } from '../../src/pipelines/kpop/tables.ts';
import { differences, eventsOf, goldOf, videoDailyOf, windowsOf } from './kpop-oracle.ts';

export const minute = 60_000;
export const day = 1440 * minute;
export const start = Date.parse('2026-03-01');
/** After every generated time. */
export const now = start + 62 * day;

// Few days and minutes, so that rows share times and windows, and fall on the edges of periods and of the 8 days.
const time = fc
  .tuple(fc.constantFrom(0, 23, 30, 31, 39, 45, 47, 50, 53, 54, 57, 60), fc.constantFrom(0, 4, 5, 59, 60, 720, 1439))
  .map(([days, minutes]) => start + days * day + minutes * minute);
// Few values, so that counts repeat, fall, and read as zero.
const count = (scale: number) =>
  fc.option(
    fc.nat(6).map((steps) => steps * scale),
    { freq: 6, nil: undefined },
  );
const sighting = fc.record({
  fetched_at: time,
  rises: fc.nat(9).map((draw) => draw > 0),
  counts: fc.oneof(
    { weight: 12, arbitrary: fc.record({ view_count: count(1000), like_count: count(90), comment_count: count(7) }) },
    { weight: 1, arbitrary: fc.constant({}) },
    { weight: 1, arbitrary: fc.record({ engagement_score: fc.nat(40).map((quarters) => quarters * 250.25) }) },
  ),
  file: fc.nat(3),
});
const video = fc.record({
  act: fc.constantFrom('A', 'A', 'B'),
  ts: time,
  isCounted: fc.nat(7).map((draw) => draw > 0),
  sightings: fc.array(sighting, { minLength: 1, maxLength: 14, size: 'max' }),
});

/** The rows of so many cases. `file` says in which of four files a row arrives. */
export function drawCases(cases: number, seed: number): any[] {
  return fc.sample(fc.array(video, { minLength: 1, maxLength: 3 }), { numRuns: cases, seed }).flatMap((videos, index) =>
    videos.flatMap(({ act, ts, isCounted, sightings }, number) =>
      sightings.map(({ fetched_at, rises, counts, file }: any) => {
        const age = Math.floor((fetched_at - start) / (10 * day));
        const rising =
          rises && counts.view_count
            ? { view_count: 6000 + 7000 * age + 1000 * Math.floor(((fetched_at - start) % (10 * day)) / (3 * day)) }
            : {};
        // The act and the channel change with time, so that it matters which row is a video's first.
        const artist = `CASE${index}${age > 4 ? 'C' : act}`;
        return {
          video_id: `v${index}-${number}`,
          text: `Song ${number}`,
          artist,
          named_artist: artist,
          author_id: [`c${number}`, 'shared', undefined][age % 3],
          ts,
          fetched_at,
          ...(isCounted ? { ...counts, ...rising } : { engagement_score: counts.view_count }),
          file,
        };
      }),
    ),
  );
}

/** Only landing fields, so that no column is left for the reader to guess at. */
export const landingRows = (rows: any[]) => rows.map((row) => ({ ...row, artist: undefined, file: undefined }));

export async function rowsOf({ store, local }: Context, sql: string): Promise<any[]> {
  for (const table of [bronzeTable, ...derivedTables].filter(({ name }) => sql.includes(name)))
    await nameTable(local, await openTable(store, table));
  return local.query(sql);
}

export interface Rules {
  window?: number;
  slide?: number;
  weights?: number[];
}

/** Compares the tables with the plain rules applied to `rows`. */
export async function expectTables(context: Context, rows: any[], { window, slide, weights }: Rules, message?: string) {
  const events = eventsOf(rows, weights);
  const timed = rows.filter(
    (row) => (row.view_count ?? row.like_count ?? row.comment_count) != null && row.fetched_at !== row.ts,
  );
  const last = [...events, ...timed].reduce((latest, row) => Math.max(latest, row.fetched_at), 0);
  const scores = new Map<string, number>();
  for (const { video_id, gain } of events) scores.set(video_id, (scores.get(video_id) ?? 0) + gain);
  const expected = {
    'FROM silver ORDER BY artist, "window".start': windowsOf(events, window, slide),
    'FROM video_daily ORDER BY video_id, day': videoDailyOf(rows, weights),
    'FROM videos ORDER BY video_id': [...scores.keys()]
      .sort()
      .map((id) => ({ video_id: id, engagement: scores.get(id) })),
    'FROM gold ORDER BY artist': goldOf(rows, new Date(last).toISOString().slice(0, 10), window, slide, weights),
  };
  for (const [sql, wanted] of Object.entries(expected))
    expect(differences(await rowsOf(context, sql), wanted), `${message ?? ''} ${sql}`).toEqual([]);
}
