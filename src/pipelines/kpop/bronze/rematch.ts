import type { Context } from '../../../engine/context.ts';
import { scanTable, stageOverwrite } from '../../../engine/tables.ts';
import type { Staged } from '../../../lake/commit.ts';
import { countRows } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import type { Dictionary } from '../artists/dictionary.ts';
import rematchedSql from './rematched.sql';
import { matchTitles } from './titles.ts';

export interface Rematched {
  /** Undefined when no row would change. */
  staged?: Staged;
  artistsChanged: number;
}

const changesSql = `SELECT
  count(CASE WHEN artist <> earlier_artist THEN 1 END) AS artists,
  count(CASE WHEN kind IS DISTINCT FROM earlier_kind OR is_official IS DISTINCT FROM was_official THEN 1 END) AS others
  FROM (${rematchedSql}) AS rematched`;

/** Applies the dictionary and the rules for kinds to the rows that bronze already has. */
export async function stageRematch(
  context: Context,
  snapshot: Snapshot,
  dictionary: Dictionary,
  { keepArtists = false } = {},
): Promise<Rematched> {
  const { engine } = context;
  const bronze = await scanTable(engine, snapshot);
  const titles = await matchTitles(context, { rows: bronze, rowCount: countRows(snapshot.files) ?? 0 }, dictionary);
  const params = { ...titles.params, bronze, keepArtists };
  const { artists, others } = (await engine.query<{ artists: number; others: number }>(changesSql, params))[0]!;
  if (artists + others === 0) return { artistsChanged: 0 };
  return { staged: await stageOverwrite(engine, snapshot, { sql: rematchedSql, params }), artistsChanged: artists };
}
