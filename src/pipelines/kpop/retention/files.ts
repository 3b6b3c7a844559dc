import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { literal } from '../../../engine/sql.ts';
import { isDataFile } from '../../../input/locate.ts';
import { readInput } from '../../../input/read.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { upkeepOperations } from '../../../lake/history.ts';
import { unlessRemoved } from '../../../lake/missing-files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import type { StoredObject } from '../../../lake/store.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { fingerprint, inspectLanding, listLanding, undoneFolder } from '../landing/files.ts';
import { landingSpec, samplesFolder } from '../landing/landing.ts';
import type { Expiry } from './tables.ts';

export interface ExpiredFiles {
  rows: number;
  removed: number;
  /** Files that keep their recent rows. */
  trimmed: number;
  /** Landing files that stay because bronze has not taken them. */
  waiting: number;
  earliest: Record<string, number>;
}

const fetchedAt = 'coalesce(fetched_at, ts)';
const stampOf = ({ key, size, modifiedAt }: StoredObject): string => `${key} ${size} ${modifiedAt}`;

/** Removes the old rows of the samples, of undone imports, and of the landing files that bronze has taken. */
export async function expireFiles(
  outer: Context,
  { cutoff, dryRun }: Expiry,
  known: Record<string, number> = {},
): Promise<ExpiredFiles> {
  const context = { ...outer, engine: outer.local, strict: false };
  const { local, store } = context;
  const landing = await listLanding(store);
  const bronze = await openTable(store, bronzeTable);
  const pending = new Set((await inspectLanding(bronze)).pending.map((file) => file.key));
  const samplesAndUndone = [...(await store.list(samplesFolder)), ...(await store.list(undoneFolder))].filter(
    ({ key }) => isDataFile(key),
  );
  const all = [...landing.filter(({ key }) => bronze.txns.has(key) && !pending.has(key)), ...samplesAndUndone];
  const isRecent = (file: StoredObject): boolean => (known[stampOf(file)] ?? -Infinity) >= cutoff;
  const files = all.filter((file) => !isRecent(file));
  const earliest = Object.fromEntries(all.filter(isRecent).map((file) => [stampOf(file), known[stampOf(file)]!]));
  const result = { rows: 0, removed: 0, trimmed: 0, waiting: pending.size, earliest };
  if (files.length === 0) return result;

  const input = await unlessRemoved(store, files, async () => {
    const paths = await store.localPaths(files);
    const inputFiles = files.map(({ key }, index) => ({ source: key, path: paths[index]! }));
    return readInput(context, inputFiles, { ...landingSpec, allowEmpty: true }, { tolerateBadFiles: true });
  });
  if (!input) return expireFiles(outer, { cutoff, dryRun }, known);
  const counts = await local.query<{ key: string; old: number; total: number; first: number | null }>(
    `SELECT _source AS key, count(CASE WHEN ${fetchedAt} < $cutoff THEN 1 END) AS old, count(*) AS total, min(${fetchedAt}) AS first
     FROM ${input.rows} GROUP BY _source`,
    { cutoff },
  );
  const countsByKey = new Map(counts.map((count) => [count.key, count]));

  const gone: string[] = [];
  for (const file of files) {
    const { old = 0, total = 0, first } = countsByKey.get(file.key) ?? {};
    if (first && old === 0) earliest[stampOf(file)] = first;
    // A file without a readable row can only be dated by its own time.
    if (total === 0 ? file.modifiedAt >= cutoff : old === 0) continue;
    result.rows += old;
    if (old === total) result.removed++;
    else result.trimmed++;
    if (dryRun) continue;
    if (old < total) await keepRecentRows(context, file, input.rows, cutoff);
    gone.push(file.key);
  }
  await store.remove(gone);
  await input.close();
  return result;
}

/** The recent rows move to a new name, of which bronze is told first, so that it never takes them a second time. */
async function keepRecentRows(context: Context, file: StoredObject, rows: Relation, cutoff: number): Promise<void> {
  const { local, store } = context;
  const path = local.scratchPath('.json');
  await local.native(
    `COPY (SELECT * EXCLUDE (_source, _line) FROM ${rows} WHERE _source = ${literal(file.key)} AND ${fetchedAt} >= ${cutoff} ORDER BY _line)
     TO ${literal(path)} (FORMAT json)`,
  );
  const [, stem, trims = '0'] = /^(.*?)(?:\.kept(\d+)\.json)?$/s.exec(file.key)!;
  const key = `${stem}.kept${Number(trims) + 1}.json`;
  if (!key.startsWith(`${samplesFolder}/`) && !key.startsWith(`${undoneFolder}/`)) {
    const txns = [{ appId: key, version: await fingerprint(path) }];
    await retryOnConflict(async () =>
      commit(context, await openTable(store, bronzeTable), { operation: upkeepOperations.retain, txns }),
    );
  }
  await store.replaceFromFile(key, path);
}
