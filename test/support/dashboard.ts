import { once } from 'node:events';
import type { Sandbox } from './cli.ts';

/** Starts `pipeline ui` on a free port of 127.0.0.1. */
export async function serveDashboard(box: Sandbox, args: string[] = []) {
  const { child, output, done } = box.start(['ui', '--port', '0', '--json', ...args]);
  await Promise.race([once(child.stdout, 'data'), done]);
  if (!output.stdout) throw new Error(`the dashboard did not start: ${output.stderr}`);
  const started = JSON.parse(output.stdout) as { url: string; host: string; port: number };
  return {
    ...started,
    stop() {
      child.kill('SIGTERM');
      return done;
    },
  };
}

export type Dashboard = Awaited<ReturnType<typeof serveDashboard>>;

/** What would run, load or break out of a page that took it for markup. */
export const markup = `<img src=x onerror="document.title='run'"></script><b>굵게</b>`;
