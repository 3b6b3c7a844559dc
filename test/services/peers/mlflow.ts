import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { freePort, waitFor } from './install.ts';
import { pythonPeer } from './python.ts';

/** No telemetry, and none of the server's background workers. */
export const mlflowEnv = {
  MLFLOW_DISABLE_TELEMETRY: 'true',
  DO_NOT_TRACK: 'true',
  MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false',
};

/** Starts `mlflow` with these arguments on a free loopback port. */
export async function startMlflow(args: string[], cwd: string, env: NodeJS.ProcessEnv = {}) {
  const bin = await pythonPeer('mlflow');
  const port = await freePort();
  const server = spawn(join(bin, 'mlflow'), [...args, '--host', '127.0.0.1', '--port', `${port}`, '--workers', '1'], {
    cwd,
    env: { PATH: `${bin}:${process.env.PATH}`, HOME: cwd, ...mlflowEnv, ...env },
    stdio: 'ignore',
    // Its own process group, so that stopping reaches the workers that it starts.
    detached: true,
  });
  const exited = once(server, 'exit');
  const stop = async () => {
    if (server.exitCode === null) process.kill(-server.pid!, 'SIGKILL');
    await exited;
  };
  const url = `http://127.0.0.1:${port}`;
  try {
    await waitFor('MLflow', async () => (await fetch(`${url}/health`)).ok);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url, stop };
}
