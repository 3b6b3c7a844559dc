import { accessSync, constants, lstatSync, mkdirSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Env } from './env.ts';
import { messageOf, PipelineError } from './errors.ts';

/** Makes and returns the folder for files that can be downloaded or unpacked again. Anything in it may be deleted between runs. */
export function cacheFolder(env: Env): string {
  try {
    if (env.PIPELINE_CACHE_DIR) return ensureFolder(resolve(env.PIPELINE_CACHE_DIR));
    try {
      const folder = ensureFolder(join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'pipeline'));
      accessSync(folder, constants.W_OK);
      return folder;
    } catch {
      // Service accounts and containers often have no home to write to.
      return privateTempFolder();
    }
  } catch (error) {
    throw new PipelineError(
      `There is no usable cache folder (${messageOf(error)}). Set PIPELINE_CACHE_DIR to a folder that you can write to.`,
    );
  }
}

function ensureFolder(folder: string): string {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}

/** The name is easy to guess, and the executable loads code from here, so the folder must be ours alone. */
function privateTempFolder(): string {
  const user = process.getuid?.();
  const folder = ensureFolder(join(tmpdir(), `pipeline-cache-${user ?? 'user'}`));
  const { uid, mode } = lstatSync(folder);
  if (user !== undefined && (uid !== user || mode & 0o022)) throw new Error(`others can write to ${folder}`);
  return folder;
}
