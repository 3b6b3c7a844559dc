import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Context } from '../engine/context.ts';
import { draftPrefix } from '../lake/local-store.ts';
import { proxyFor } from '../runtime/proxy.ts';
import { attempt, fault, type Finding, ok, warning } from '../steps/finding.ts';
import { pipelines } from '../pipelines/index.ts';
import type { Checks } from '../pipelines/pipeline.ts';

const urlSettings = [...pipelines.flatMap(({ variables }) => variables?.urls ?? []), 'AWS_ENDPOINT_URL'];
const lowDiskBytes = 500e6;

/** Settings, credentials, the engine and the store. */
export async function checkSetup(context: Context, checks: Checks[], online: boolean): Promise<Finding[]> {
  return [
    ...(await attempt('settings', 'Correct the setting, in the environment or in .env.', () =>
      checkSettings(context, checks),
    )),
    ...(await Promise.all(checks.map(({ credentials }) => credentials?.(context, { online }) ?? []))).flat(),
    ...(await attempt('engine', 'Check --spark-url and the cluster, or TMPDIR for DuckDB.', () =>
      checkEngine(context),
    )),
    ...(await attempt('store', 'Check --root, and the permissions or AWS credentials for it.', () =>
      checkStore(context),
    )),
  ];
}

async function checkSettings(context: Context, checks: Checks[]): Promise<Finding> {
  const { env } = context;
  const bad = urlSettings.find((name) => env[name] && !(/^https?:\/\//i.test(env[name]) && URL.canParse(env[name])));
  if (bad) return fault('settings', `${bad} is not an http or https URL`, `Correct ${bad}, or unset it.`);
  // Throws for a variable that names no HTTP proxy.
  for (const isTls of [true, false]) proxyFor({ isTls, host: 'youtube.googleapis.com', port: isTls ? 443 : 80 }, env);
  for (const { settings } of checks) await settings?.(context);
  if (env.PIPELINE_NOW)
    return warning(
      'settings',
      `the clock is fixed at ${env.PIPELINE_NOW}`,
      'Unset PIPELINE_NOW, unless you are replaying history.',
    );
  return ok('settings', 'valid');
}

async function checkEngine({ engine, local }: Context): Promise<Finding[]> {
  const [row] = await engine.query<{ version: string }>('SELECT version() AS version');
  return [
    ok('engine', `${engine.kind} ${row!.version.split(' ')[0]}`),
    ...(await checkSpace('scratch', dirname(local.scratchPath()))),
  ];
}

async function checkStore({ store, openStore }: Context): Promise<Finding[]> {
  // A check must make no folder, least of all at a mistyped root.
  const folder = store.kind === 'local' ? nearestExisting(store.locate('data')) : store.locate('data');
  const probed = store.kind === 'local' ? await openStore(folder) : store;
  // If this process dies, `maintain` removes the probe as it would any draft.
  const key = `${probed === store ? 'data/' : ''}${draftPrefix}${randomUUID()}`;
  const writes = [await probed.create(key, 'first'), await probed.create(key, 'second')];
  await probed.remove([key]);
  if (!writes[0] || writes[1]) {
    return [
      fault(
        'store',
        'it overwrites a file that exists, so commits are not safe',
        'Use a store with conditional writes.',
      ),
    ];
  }
  const found = ok('store', `${store.locate('')} takes atomic writes`);
  return store.kind === 'local' ? [found, ...(await checkSpace('store', folder))] : [found];
}

function nearestExisting(path: string): string {
  return existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

async function checkSpace(check: string, folder: string): Promise<Finding[]> {
  const { bavail, bsize } = await statfs(folder);
  if (bavail * bsize >= lowDiskBytes) return [];
  return [
    warning(
      check,
      `only ${Math.round((bavail * bsize) / 1e6)} MB are free`,
      'Free some space; `pipeline maintain` removes unused files.',
    ),
  ];
}
