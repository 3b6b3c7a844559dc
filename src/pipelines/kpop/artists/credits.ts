// The user's corrections of whose video one is, and of what kind. Bronze keeps what the title said; these win over it.
import type { Context } from '../../../engine/context.ts';
import { type Engine, type Relation, withScope } from '../../../engine/engine.ts';
import { scanTable, stageOverwrite } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import type { Store } from '../../../lake/store.ts';
import creditedSql from './credited.sql';
import type { Kind } from './kind.ts';
import { creditsTable } from './tables.ts';

/** Null leaves that part to the title. */
export interface Correction {
  video_id: string;
  /** The lead first. `OTHER` alone says that the video is no act's. */
  artists: string[] | null;
  kind: Kind | null;
}

export const openCredits = (store: Store): Promise<Snapshot> => openTable(store, creditsTable);

/** Changes whenever the corrections may have. Empty while there are none. */
export function creditsStamp(credits: Snapshot): string {
  return credits.files.map(({ path }) => path).join();
}

/** One row per corrected video: `video_id`, its lead `artist` and its `kind`, either of which may be null. */
export async function defineCorrections(engine: Engine, credits: Snapshot): Promise<Relation> {
  return engine.view('SELECT video_id, artist, kind FROM {{credits}} WHERE position = 1', {
    credits: await scanTable(engine, credits),
  });
}

/** Rows with a `video_id` and an `artist`, once for each act of their video. See credited.sql. */
export async function defineCredited(engine: Engine, credits: Snapshot, rows: Relation): Promise<Relation> {
  if (credits.files.length === 0)
    return engine.view('SELECT *, true AS is_lead, false AS is_corrected FROM {{rows}}', { rows });
  const without = engine.kind === 'spark' ? 'EXCEPT' : 'EXCLUDE';
  return engine.view(creditedSql, { rows, without, credits: await scanTable(engine, credits) });
}

/** In order of video id. */
export function readCorrections(local: Engine, credits: Snapshot): Promise<Correction[]> {
  return withScope(local, async (scratch) =>
    scratch.query<Correction>(
      `SELECT video_id, list(artist ORDER BY position) FILTER (WHERE artist IS NOT NULL) AS artists, min(kind) AS kind
       FROM {{credits}} GROUP BY video_id ORDER BY video_id`,
      { credits: await scanTable(scratch, credits) },
    ),
  );
}

/** Lays `change` over the video's stored correction, and returns what then holds. */
export function correct(context: Context, videoId: string, change: Partial<Correction>): Promise<Correction> {
  return retryOnConflict(async () => {
    const credits = await openCredits(context.store);
    const stored = (await readCorrections(context.local, credits)).find(({ video_id }) => video_id === videoId);
    const before = stored ?? { video_id: videoId, artists: null, kind: null };
    const after = { ...before, ...change };
    if (JSON.stringify(after) === JSON.stringify(before)) return after;

    const artists = after.artists ?? (after.kind ? [null] : []);
    const rows = artists.map((artist, at) => [videoId, at + 1, artist, after.kind, context.now()]);
    const staged = await withScope(context.local, async (scratch) =>
      stageOverwrite(scratch, credits, {
        sql: 'SELECT * FROM {{stored}} WHERE video_id <> $videoId UNION ALL SELECT * FROM {{corrected}}',
        params: {
          videoId,
          stored: await scanTable(scratch, credits),
          corrected: await scratch.load(creditsTable.columns, [rows]),
        },
      }),
    );
    await commit(context, credits, { operation: 'credit', ...staged });
    return after;
  });
}
