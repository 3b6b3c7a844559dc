// The original K-POP tool's variables for its key and its folders.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Context } from '../../../engine/context.ts';
import { formatKey } from '../../../lake/format.ts';
import { projectFile } from '../../../terminal/project-file.ts';

const folderVariables = {
  LANDING_DIR: 'data/landing',
  BRONZE_DIR: 'data/bronze',
  SILVER_DIR: 'data/silver',
  GOLD_DIR: 'data/gold',
  ARTIFACT_DIR: 'artifacts',
};

/** A lake that has only been fetched into has samples, and no format file yet. */
const lakeSigns = [formatKey, 'data/landing/samples', projectFile];

/** Sets our variables, where they are unset, from the original's. */
export function adoptOriginalVariables(env: NodeJS.ProcessEnv): void {
  if (!env.YT_API_KEY && env.YOUTUBE_API_KEY) env.YT_API_KEY = env.YOUTUBE_API_KEY;
  // Other tools set PROJECT_ROOT too, and must not draw a command away from the lake that it is run in.
  if (!env.PIPELINE_ROOT && env.PROJECT_ROOT && !lakeSigns.some((sign) => existsSync(sign))) {
    env.PIPELINE_ROOT = env.PROJECT_ROOT;
  }
}

/** The folder that one of the original's variables names. Its `.env` may use `${PROJECT_ROOT}`. */
export function originalFolder(env: Context['env'], variable: string): string | undefined {
  const text = env[variable]?.replaceAll('${PROJECT_ROOT}', () => env.PROJECT_ROOT || 'project');
  return text ? resolve(text) : undefined;
}

export function warnOfMovedFolders({ env, store, log }: Context): void {
  const moved = Object.entries(folderVariables)
    .filter(([variable, key]) => env[variable] && originalFolder(env, variable) !== store.locate(key))
    .map(([variable]) => variable);
  if (moved.length === 0) return;
  const landing = moved.includes('LANDING_DIR') && originalFolder(env, 'LANDING_DIR');
  log.warn(
    `${moved.join(', ')} ${moved.length === 1 ? 'is' : 'are'} ignored: every folder is below the lake's root, ${store.locate('')}.` +
      (landing ? ` Only --from reads the files in ${landing}.` : ''),
  );
}
