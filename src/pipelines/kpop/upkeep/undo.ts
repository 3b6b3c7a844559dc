// An import is a landing file. Format 1 did not record the file, so there it is a batch.
import type { Context } from '../../../engine/context.ts';
import { scanTable, stageReplace } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { filesInRange } from '../../../lake/files.ts';
import { listLog, readCommits } from '../../../lake/log.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { moveIfPresent } from '../../../lake/staging.ts';
import { PipelineError, usageError } from '../../../runtime/errors.ts';
import type { ImportLog, ImportSummary, Undone } from '../../../steps/imports.ts';
import { runBronze } from '../bronze/bronze.ts';
import { importId } from '../bronze/clock.ts';
import { removeSideRows } from '../bronze/side-tables.ts';
import { bronzeOperations, bronzeState } from '../bronze/state.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { catchUp } from '../gold/gold.ts';
import { importName, listLanding, storedNames, undoneFolder } from '../landing/files.ts';
import { landingFolder } from '../landing/landing.ts';
import { upgradeLake } from '../silver/silver.ts';
import { eventsTable } from '../tables.ts';
import importsSql from './imports.sql';

interface StoredImport {
  id: string;
  file: string | null;
  first_batch: number;
  last_batch: number;
  ingested_at: number;
  rows: number;
  first_fetch: number;
  last_fetch: number;
}

export const kpopImports: ImportLog = {
  async list(context) {
    return (await storedImports(context, await openTable(context.store, bronzeTable))).map(summaryOf);
  },

  async undo(context, id, { dryRun }) {
    if (!dryRun) await upgradeLake(context);
    const removal = await retryOnConflict(() => removeImport(context, id, dryRun));
    if (dryRun) return removal;
    return { ...removal, notes: [...removal.notes, ...(await retakeOthers(context))] };
  },
};

async function storedImports({ engine }: Context, bronze: Snapshot): Promise<StoredImport[]> {
  const params = {
    bronze: await scanTable(engine, bronze),
    migratedUpTo: bronzeState(bronze).migratedUpTo ?? Infinity,
  };
  const found = await engine.query<Omit<StoredImport, 'id'>>(importsSql, params);
  return found.map((stored) => ({ id: importId(stored), ...stored }));
}

function summaryOf({ id, file, ingested_at, rows, first_fetch, last_fetch }: StoredImport): ImportSummary {
  return {
    id,
    pipeline: 'kpop',
    imported_at: new Date(ingested_at).toISOString(),
    source: file,
    rows,
    first_time: new Date(first_fetch).toISOString(),
    last_time: new Date(last_fetch).toISOString(),
  };
}

async function removeImport(context: Context, id: string, dryRun: boolean): Promise<Undone> {
  const { engine, store } = context;
  const bronze = await openTable(store, bronzeTable);
  const marker = `undo/${id}`;
  if (bronze.txns.has(marker)) return { rows_removed: 0, notes: [`${id} had been undone already.`] };
  const imports = await storedImports(context, bronze);
  const mistaken = imports.find((stored) => stored.id === id);
  if (!mistaken) throw usageError(`There is no import ${id}. \`pipeline undo\` lists them.`);
  await checkNotExpired(context, mistaken);

  const files = mistaken.file ? [mistaken.file] : await filesOfBatch(bronze, mistaken);
  const landed = new Set((await listLanding(store)).map(({ key }) => key));
  const names = files.flatMap(storedNames);
  const moves = names
    .filter((key) => landed.has(key))
    .map((key) => [key, key.replace(landingFolder, `${undoneFolder}/${id}`)] as const);
  const notes = moves.map(([from, to]) => `${from} ${dryRun ? 'would move' : 'has moved'} to ${to}.`);
  if (dryRun) return { rows_removed: mistaken.rows, notes };

  for (const [from, to] of moves) await moveIfPresent(store, from, to);
  await removeSideRows(context, files);
  const staged = await stageReplace(engine, bronze, {
    where: 'old.landing_file IN ($files) OR (old.landing_file IS NULL AND old.ingest_batch = $batch)',
    candidates: filesInRange(bronze.files, 'ingest_batch', mistaken.first_batch),
    sql: `SELECT * FROM ${await scanTable(engine, bronze)} WHERE false`,
    params: { files, batch: mistaken.file ? null : mistaken.first_batch },
  });
  // A later file may have held the same rows, which were dropped as duplicates. Without its receipt it is read again.
  const earlier = new Set(
    imports.filter((other) => other.last_batch < mistaken.first_batch).map((other) => other.file),
  );
  const forget = [...new Set([...names, ...landed])].filter((key) => !earlier.has(importName(key)));
  await commit(context, bronze, {
    operation: bronzeOperations.undo,
    ...staged,
    forget,
    txns: [{ appId: marker, version: 1 }],
  });
  return { rows_removed: mistaken.rows, notes };
}

/** What retention left of a landing file. After a restore, its rows are in another batch than the removed ones. */
const trimmedFile = /\.kept\d+\.json$/;

async function checkNotExpired({ engine, store }: Context, mistaken: StoredImport): Promise<void> {
  const events = await scanTable(engine, await openTable(store, eventsTable));
  const ofImport = `ingest_batch BETWEEN $first_batch AND $last_batch OR (ingest_batch IS NULL AND $file IS NULL)`;
  const expired = await engine.query(`SELECT 1 FROM ${events} WHERE is_expired AND (${ofImport}) LIMIT 1`, {
    ...mistaken,
  });
  if (expired.length > 0 || trimmedFile.test(mistaken.file ?? '')) {
    throw new PipelineError(
      `${mistaken.id} cannot be undone: \`maintain --retain\` has removed rows that came with it, and what they added cannot be told apart any more. Restore a backup from before the import, or import your files into a new --root.`,
    );
  }
}

/** The landing files of a format 1 batch, whose receipts are in the commit that added its rows. */
async function filesOfBatch(bronze: Snapshot, { id, first_batch: batch }: StoredImport): Promise<string[]> {
  const { commits } = await listLog(bronze.store, bronze.table.path);
  for (const actions of await readCommits(bronze.store, [...commits.values()])) {
    const isTake = actions.some(({ commitInfo }) => commitInfo?.operation === bronzeOperations.take);
    const added = actions.flatMap(({ add }) => add ?? []);
    if (isTake && filesInRange(added, 'ingest_batch', batch, batch).length > 0)
      return actions.flatMap(({ txn }) => txn?.appId ?? []);
  }
  throw new PipelineError(
    `${id} cannot be undone: format 1 did not record its files, and the log no longer has them. Import your files into a new --root.`,
  );
}

/** Takes the other files again, and brings silver and gold up to date, each with the flags that it last had. */
async function retakeOthers(context: Context): Promise<string[]> {
  const { rows_kept: retaken } = await runBronze({ ...context, strict: false }, {});
  await catchUp(context);
  if (retaken === 0) return [];
  return [
    `Bronze took ${retaken} rows from other landing files, most of them duplicates until now. If you use --artists, apply it to them with \`pipeline run --rebuild --artists FILE\`.`,
  ];
}
