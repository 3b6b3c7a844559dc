import { randomBytes } from 'node:crypto';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseDocument } from 'yaml';
import type { Context } from '../../engine/context.ts';
import type { Store } from '../../lake/store.ts';
import { messageOf, PipelineError } from '../../runtime/errors.ts';
import { redact } from '../../runtime/secrets.ts';
import { toYaml } from '../export/mlmodel.ts';
import { logToServer, serverOf, type TrackedRun } from './server.ts';

export interface Tracking {
  /** The server's URL, or the folder. */
  location: string;
  experiment: string;
  runs: number;
  /** Why the runs are in the lake's own folder although MLFLOW_TRACKING_URI is set. */
  error?: string;
}

const lakeFolder = 'artifacts/mlruns';

/** Logs to MLFLOW_TRACKING_URI, or else to the lake. If that place fails, warns and logs to the lake: nothing is lost. */
export async function track(context: Context, defaultExperiment: string, runs: TrackedRun[]): Promise<Tracking> {
  const experiment = context.env.MLFLOW_EXPERIMENT_NAME?.trim() || defaultExperiment;
  const uri = context.env.MLFLOW_TRACKING_URI?.trim();
  const inLake: Tracking = { location: context.store.locate(lakeFolder), experiment, runs: runs.length };
  if (uri) {
    try {
      return { ...inLake, location: await logToUri(context, uri, experiment, runs) };
    } catch (error) {
      inLake.error = redact(`Logging to MLflow at ${uri.replace(/\/\/.*@/, '//')} failed: ${messageOf(error)}`);
      context.log.warn(`${inLake.error}. The models are saved, and the runs go to ${inLake.location}.`);
    }
  }
  await logToFolder(context.store, `${lakeFolder}/`, experiment, runs);
  return inLake;
}

async function logToUri(context: Context, uri: string, experiment: string, runs: TrackedRun[]): Promise<string> {
  if (/^https?:\/\//i.test(uri)) {
    const server = serverOf(uri, context.env);
    await logToServer(server, experiment, runs);
    return server.url;
  }
  const isFileUrl = uri.startsWith('file:///');
  const path = isFileUrl ? fileURLToPath(uri) : uri.replace(/^file:(\/\/)?/, '');
  if (/^([\w+.-]{2,}:|databricks$)/.test(path)) throw new PipelineError('only http(s):// and folders are supported');
  const store = await context.openStore(path);
  await logToFolder(store, '', experiment, runs);
  return store.locate('');
}

/** Fixed, so that two first runs at the same moment make one experiment and not two of the same name. */
const newExperimentId = '1';
/** MLflow's numbers for SourceType.LOCAL and RunStatus.FINISHED. */
const [localSource, finished] = [4, 3];

/** Writes runs in the layout of MLflow's file store. `folder` is empty, or ends with a slash. */
async function logToFolder(store: Store, folder: string, experiment: string, runs: TrackedRun[]): Promise<void> {
  const experimentId = await openExperiment(store, folder, experiment, runs[0]!.startedAt);
  for (const run of runs) {
    const runId = randomBytes(16).toString('hex');
    const runFolder = `${folder}${experimentId}/${runId}`;
    const metrics = Object.entries(run.metrics).map(([name, value]) => [name, `${run.endedAt} ${value} 0\n`]);
    const sections = {
      params: run.params,
      metrics: Object.fromEntries(metrics) as Record<string, string>,
      tags: { ...run.tags, 'mlflow.runName': run.name },
      artifacts: run.artifacts,
    };
    await Promise.all(
      Object.entries(sections).flatMap(([section, files]) =>
        Object.entries(files).map(([name, content]) => store.replace(`${runFolder}/${section}/${name}`, content)),
      ),
    );
    // Written last, since MLflow ignores a run without this file.
    const meta = {
      run_id: runId,
      run_name: run.name,
      experiment_id: experimentId,
      artifact_uri: uriOf(store, `${runFolder}/artifacts`),
      start_time: run.startedAt,
      end_time: run.endedAt,
      status: finished,
      source_type: localSource,
      lifecycle_stage: 'active',
      user_id: '',
    };
    await store.replace(`${runFolder}/meta.yaml`, toYaml(meta));
  }
}

/** Finds the experiment by name, since MLflow itself may have made the folder, or else makes it under a free id. */
async function openExperiment(store: Store, folder: string, name: string, now: number): Promise<string> {
  const isNamed = async (id: string): Promise<boolean> => {
    const meta = (await store.read(`${folder}${id}/meta.yaml`))?.toString() ?? '';
    return parseDocument(meta).get('name') === name;
  };
  if (await isNamed(newExperimentId)) return newExperimentId;
  for (const { key } of await store.list(folder.slice(0, -1))) {
    const id = /^(\d+)\/meta\.yaml$/.exec(key.slice(folder.length))?.[1];
    if (id !== undefined && (await isNamed(id))) return id;
  }
  for (let number = Number(newExperimentId); ; number++) {
    const id = String(number);
    const meta = {
      experiment_id: id,
      name,
      artifact_location: uriOf(store, `${folder}${id}`),
      creation_time: now,
      last_update_time: now,
      lifecycle_stage: 'active',
    };
    if ((await store.create(`${folder}${id}/meta.yaml`, toYaml(meta))) || (await isNamed(id))) return id;
  }
}

function uriOf(store: Store, key: string): string {
  return store.kind === 'local' ? pathToFileURL(store.locate(key)).href : store.locate(key);
}
