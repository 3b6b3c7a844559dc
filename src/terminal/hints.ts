import { isAbsolute, relative, resolve } from 'node:path';
import type { Context } from '../engine/context.ts';
import { shellWord } from '../input/notes.ts';

/** An absolute local path as one word for a shell: relative where it lies below this folder. */
export function pathWord(path: string): string {
  const below = relative('.', path) || '.';
  const shown = /^(\.\.|-)/.test(below) || isAbsolute(below) ? path : below;
  return /^[\p{L}\p{N}_./:=@+-]+$/u.test(shown) ? shown : `'${shown.replaceAll("'", "'\\''")}'`;
}

// Commands to paste into a shell. They name the lake when it is not the one that they would find by themselves.

/** The lake as one word for a shell: relative where it lies below this folder. */
export function rootWord({ store }: Context): string {
  const root = store.locate('');
  return store.kind === 'local' ? pathWord(root) : shellWord(root);
}

export function commandFor(context: Context, args: string): string {
  const { store, env } = context;
  const usual = env.PIPELINE_ROOT || '.';
  const isUsual = store.locate('') === (store.kind === 'local' ? resolve(usual) : usual.replace(/\/$/, ''));
  // `npm start` is run in a fresh clone, before `pipeline` is on the path.
  const isNpmStart = env.npm_package_name === 'pipeline' && env.npm_lifecycle_event === 'start';
  const program = isNpmStart ? 'node bin/pipeline.js' : 'pipeline';
  return `${program} ${args}${isUsual ? '' : ` --root ${rootWord(context)}`}`;
}

export function rejectsHint(context: Context): string {
  return `See the rejects with: ${commandFor(context, 'query "SELECT source, line, reason FROM rejects"')}`;
}
