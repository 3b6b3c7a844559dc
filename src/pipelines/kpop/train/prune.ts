import { rm } from 'node:fs/promises';
import type { Store, StoredObject } from '../../../lake/store.ts';
import { hourMs } from '../../../runtime/time.ts';
import { readPareto } from '../tiers/reports.ts';
import { readForecast } from './reports.ts';

export interface Pruned {
  models: number;
  mlflow_runs: number;
  bytes: number;
}

/** A training that is under way has stored its models, but no report names them yet. */
const minAgeMs = hourMs;
const modelFolder = /^artifacts\/models\/[a-z_]+-[0-9a-f]{16}(?=\/)/;
const runFolder = /^artifacts\/mlruns\/\d+\/[0-9a-f]{32}(?=\/)/;

/**
 * Removes the saved models and the runs in `artifacts/mlruns` that were written more than `olderThanMs` ago. The models
 * in use and the runs of their training stay, and so do the `runs` table and any run that another program logged.
 */
export async function pruneModels(
  { store, now }: { store: Store; now(): number },
  { olderThanMs, dryRun = false }: { olderThanMs: number; dryRun?: boolean },
): Promise<Pruned> {
  const cutoff = now() - Math.max(olderThanMs, minAgeMs);
  const oldFolders = async (parent: string, pattern: RegExp): Promise<[string, StoredObject[]][]> =>
    [...groupByFolder(await store.list(parent), pattern)].filter(([, files]) =>
      files.every(({ modifiedAt }) => modifiedAt < cutoff),
    );
  const oldModels = await oldFolders('artifacts/models', modelFolder);
  const oldRuns = await oldFolders('artifacts/mlruns', runFolder);

  const [tier, forecast] = [await readPareto(store), await readForecast(store)];
  const inUse = [
    tier?.model_path,
    forecast?.model_path,
    forecast?.views?.model_path,
    forecast?.views?.top_five_model_path,
  ];
  const models = oldModels.filter(([folder]) => !inUse.includes(folder));
  const runs: typeof oldRuns = [];
  for (const run of oldRuns) {
    const training = (await store.read(`${run[0]}/tags/train_run`))?.toString();
    if (training !== undefined && training !== tier?.run_id && training !== forecast?.run_id) runs.push(run);
  }

  const files = [...models, ...runs].flatMap(([, objects]) => objects);
  if (!dryRun) {
    // meta.yaml goes first, so that MLflow skips a half-removed run. The tag goes last, so that a prune that was
    // killed finds the run again.
    const stageOf = (key: string): number => (key.endsWith('/meta.yaml') ? 0 : key.endsWith('/tags/train_run') ? 2 : 1);
    for (const stage of [0, 1, 2])
      await store.remove(files.map(({ key }) => key).filter((key) => stageOf(key) === stage));
    // On disk the empty folders remain, and MLflow would warn of each as a malformed run.
    const folders = store.kind === 'local' ? [...models, ...runs].map(([folder]) => store.locate(folder)) : [];
    for (const folder of folders) await rm(folder, { recursive: true, force: true });
  }
  return { models: models.length, mlflow_runs: runs.length, bytes: files.reduce((sum, { size }) => sum + size, 0) };
}

function groupByFolder(objects: StoredObject[], pattern: RegExp): Map<string, StoredObject[]> {
  const folders = new Map<string, StoredObject[]>();
  for (const object of objects) {
    const folder = pattern.exec(object.key)?.[0];
    if (folder === undefined) continue;
    if (!folders.has(folder)) folders.set(folder, []);
    folders.get(folder)!.push(object);
  }
  return folders;
}
