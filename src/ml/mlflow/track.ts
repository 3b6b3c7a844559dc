import { fileURLToPath } from 'node:url';
import type { Context } from '../../engine/context.ts';
import { messageOf, PipelineError } from '../../runtime/errors.ts';
import { redact } from '../../runtime/secrets.ts';
import { serverOf } from './client.ts';
import { logToFolder } from './folder.ts';
import type { TrackedRun } from './run.ts';
import { logToServer } from './server.ts';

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
