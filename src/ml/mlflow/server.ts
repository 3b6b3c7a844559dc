import { PipelineError } from '../../runtime/errors.ts';
import { call, ApiError, upload, type Server } from './client.ts';
import type { TrackedRun } from './run.ts';

interface RunInfo {
  run_id: string;
  artifact_uri: string;
}

const servedArtifacts = /^(?:mlflow-artifacts:(?:\/\/[^/]*)?|https?:.*\/mlflow-artifacts\/artifacts)\/(.+)$/;

export async function logToServer(server: Server, experiment: string, runs: TrackedRun[]): Promise<void> {
  const experimentId = await openExperiment(server, experiment);
  let tookArtifacts = true;
  for (const run of runs) {
    const created = await call<{ run: { info: RunInfo } }>(server, 'runs/create', {
      experiment_id: experimentId,
      run_name: run.name,
      start_time: run.startedAt,
      tags: pairsOf(run.tags),
    });
    const { info } = created.run;
    const end = (status: string): Promise<unknown> =>
      call(server, 'runs/update', { run_id: info.run_id, status, end_time: run.endedAt });
    try {
      tookArtifacts = await fillRun(server, info, run);
    } catch (error) {
      // The first failure is the one to report, whether or not the run can still be closed.
      await end('FAILED').catch(() => undefined);
      throw error;
    }
    await end('FINISHED');
  }
  if (!tookArtifacts) {
    throw new PipelineError('it has the parameters and metrics, but takes no files; start it with --serve-artifacts');
  }
}

/** Says whether the server took the artifacts too. */
async function fillRun(server: Server, { run_id, artifact_uri }: RunInfo, run: TrackedRun): Promise<boolean> {
  const metrics = pairsOf(run.metrics).map((metric) => ({ ...metric, timestamp: run.endedAt, step: 0 }));
  await call(server, 'runs/log-batch', { run_id, params: pairsOf(run.params), metrics });
  const folder = servedArtifacts.exec(artifact_uri)?.[1];
  if (folder === undefined) return false;
  for (const [path, content] of Object.entries(run.artifacts)) await upload(server, `${folder}/${path}`, content);
  return true;
}

async function openExperiment(server: Server, name: string): Promise<string> {
  const find = async (): Promise<string> => {
    const endpoint = `experiments/get-by-name?experiment_name=${encodeURIComponent(name)}`;
    return (await call<{ experiment: { experiment_id: string } }>(server, endpoint)).experiment.experiment_id;
  };
  const create = async (): Promise<string> =>
    (await call<{ experiment_id: string }>(server, 'experiments/create', { name })).experiment_id;
  const on = (errorCode: string, recover: () => Promise<string>) => (error: unknown) => {
    if (error instanceof ApiError && error.errorCode === errorCode) return recover();
    throw error;
  };
  // Another run may create the experiment between our two calls.
  return find().catch(on('RESOURCE_DOES_NOT_EXIST', create)).catch(on('RESOURCE_ALREADY_EXISTS', find));
}

function pairsOf<Value>(record: Record<string, Value>): { key: string; value: Value }[] {
  return Object.entries(record).map(([key, value]) => ({ key, value }));
}
